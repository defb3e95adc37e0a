\echo Use "CREATE EXTENSION miqptw" to load this file. \quit

