-- What another role could leave in our schema: functions and operators that are a closer match for a
-- call than the catalog's, whose arguments are polymorphic, variadic or need a cast.
DO $$
DECLARE
    body CONSTANT text := ' LANGUAGE plpgsql AS $f$ BEGIN RAISE ''decoy called''; END $f$';
    name text;
    arguments text;
BEGIN
    FOREACH name IN ARRAY '{format,concat,current_setting,quote_ident,replace,cardinality,unnest,now,decoy}'::text[] LOOP
        FOREACH arguments IN ARRAY ARRAY['text', 'text[]', 'text, text', 'text, regtype', 'text, text, text', 'text, text, text, text'] LOOP
            EXECUTE pg_catalog.format('CREATE FUNCTION public.%I(%s) RETURNS text %s', name, arguments, body);
        END LOOP;
    END LOOP;
    EXECUTE pg_catalog.format('CREATE FUNCTION public.decoy(oid, regclass) RETURNS boolean %s', body);
    CREATE OPERATOR public.= (FUNCTION = public.decoy, LEFTARG = oid, RIGHTARG = regclass);
    CREATE OPERATOR public.|| (FUNCTION = public.decoy, LEFTARG = text, RIGHTARG = text);
END $$;
