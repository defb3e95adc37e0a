\echo Use "ALTER EXTENSION miqptw UPDATE" to load this file. \quit

-- Every call is qualified, for the reason that the install script gives.
