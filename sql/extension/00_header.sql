\echo Use "CREATE EXTENSION miqptw" to load this file. \quit

-- This runs as a superuser, with a schema on its path that others may write to. A function or
-- operator of theirs can be a closer match than the catalog's, so every call is qualified.

