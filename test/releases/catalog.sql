-- Everything that belongs to the extension, as text that does not depend on OIDs.
SELECT pg_describe_object(classid, objid, 0), d.description,
       (SELECT (pg_get_function_arguments(oid), pg_get_function_result(oid), prokind, prosrc, probin, provolatile,
                proparallel, proisstrict, prosecdef, procost, prorows, proconfig, proacl)
        FROM pg_proc WHERE tableoid = classid AND oid = objid),
       (SELECT (aggtransfn::regprocedure, aggfinalfn::regprocedure, aggfinalmodify, aggtransspace, aggcombinefn)
        FROM pg_aggregate WHERE classid = 'pg_proc'::regclass AND aggfnoid = objid),
       ARRAY(SELECT (attname, format_type(atttypid, atttypmod)) FROM pg_type t JOIN pg_attribute ON attrelid = typrelid
             WHERE t.tableoid = classid AND t.oid = objid AND NOT attisdropped ORDER BY attnum)
FROM pg_depend LEFT JOIN pg_description d ON (classoid, objoid) = (classid, objid)
WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'miqptw')
ORDER BY 1;
