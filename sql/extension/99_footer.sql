
-- Last in every script, so that it sees the types and functions that the script made.
SELECT @extschema@.miqptw_repair();
