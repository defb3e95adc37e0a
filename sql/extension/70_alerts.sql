
-- Alerts

-- Alertmanager knows an alert by its labels, and tells nobody of one that is over when it arrives.
-- So each row that tells of trouble is an alert of its own, which fires for `hold` at least. One that
-- is over is posted only briefly, since each post brings it back into its group's next message.
CREATE FUNCTION esoc_alertmanager(alerts regclass, hold interval DEFAULT '10 minutes') RETURNS jsonb
LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp SET TimeZone = 'UTC' AS $$
DECLARE
    episode_number int := (SELECT max(number) FROM pg_constraint, unnest(conkey) number
                           WHERE conrelid = alerts AND conname = 'esoc_scan_alerts_1');
    taken text[] := '{alertname,episode,kind,worse}';
    key_names text := '';
    key_labels text := '';
    -- Columns that users have added come after these, and may have any name too.
    own_columns text := (SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute
                         WHERE attrelid = alerts AND attnum BETWEEN 1 AND episode_number + 10 AND NOT attisdropped);
    key record;
    label text;
    posted jsonb;
BEGIN
    IF episode_number IS NULL THEN
        RAISE wrong_object_type USING MESSAGE = format('%s is not a table of alerts', alerts),
              HINT = 'Give the table of a scan whose name ends in "_alerts".';
    END IF;
    IF hold <= interval '0' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'hold must be positive';
    END IF;
    -- The keys stand between three columns of ours and the episode, and may have any name.
    FOR key IN SELECT attname, attnum FROM pg_attribute
               WHERE attrelid = alerts AND attnum > 3 AND attnum < episode_number AND NOT attisdropped ORDER BY attnum
    LOOP
        label := regexp_replace(regexp_replace(key.attname, '[^a-zA-Z0-9_]', '_', 'g'), '^(?=[0-9]|__)', 'key_');
        WHILE label = ANY (taken) LOOP
            label := label || '_';
        END LOOP;
        taken := taken || label;
        key_names := key_names || format('k%s, ', key.attnum);
        key_labels := key_labels || format(' || jsonb_build_object(%L, concat(told.k%s))', label, key.attnum);
    END LOOP;
    EXECUTE format($query$
        WITH every_row (id, run, raised_at, %s episode, status, kind, started, ended, value, expected, change, severity, rank, message)
            AS NOT MATERIALIZED (SELECT %s FROM %s)
        SELECT coalesce(jsonb_agg(jsonb_build_object(
                   'labels', jsonb_strip_nulls(jsonb_build_object(
                       'alertname', $2, 'episode', told.episode::text, 'kind', told.kind,
                       'worse', CASE told.status WHEN 'worse' THEN told.id::text END)) %s,
                   'annotations', jsonb_strip_nulls(jsonb_build_object(
                       'summary', told.message, 'resolution', resolved.message, 'started', to_json(told.started) #>> '{}',
                       'severity', round(told.severity::numeric, 1)::text, 'rank', told.rank::text)),
                   'startsAt', told.raised_at,
                   'endsAt', ends_at) ORDER BY told.id), '[]')
        FROM every_row told
        LEFT JOIN every_row resolved ON resolved.episode = told.episode AND resolved.status = 'resolved',
        LATERAL greatest(coalesce(resolved.raised_at, now() + $1), told.raised_at + $1) ends_at
        WHERE told.status <> 'resolved' AND ends_at > now() - $1 / 5
        $query$, key_names, own_columns, alerts, key_labels)
    INTO posted USING hold, (SELECT regexp_replace(relname, '_alerts$', '') FROM pg_class WHERE oid = alerts);
    RETURN posted;
END $$;
COMMENT ON FUNCTION esoc_alertmanager(regclass, interval) IS 'a table''s current alerts, to be posted to Prometheus Alertmanager';
