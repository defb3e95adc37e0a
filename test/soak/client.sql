SELECT good();
SELECT bad();
SET statement_timeout = 200;
SELECT cancelled();
RESET statement_timeout;
