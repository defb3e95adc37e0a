# Rows come late, in batches, out of order, corrected and at changing spacings, from series that are
# born and die, while old flags are cleaned up and old partitions dropped. No incident is lost or doubled.
use strict;
use warnings;
use Miqptw qw(start_node query);
use Test::More;

my $node  = start_node('deliveries', 'jit = off');
my $setup = <<~'SQL';
    CREATE FUNCTION minute(i int) RETURNS timestamptz LANGUAGE sql IMMUTABLE AS $$ SELECT to_timestamp(1704067200 + 60 * i) $$;
    CREATE FUNCTION draw(low int, high int) RETURNS int LANGUAGE sql AS $$ SELECT low + floor(random() * (high - low + 1))::int $$;
    CREATE TABLE m (host int, ts timestamptz, v float8) PARTITION BY RANGE (ts);
    SELECT format('CREATE TABLE m_%s PARTITION OF m FOR VALUES FROM (%L) TO (%L)', d, minute(1440 * d), minute(1440 * d + 1440))
    FROM generate_series(0, 8) d \gexec
    CREATE INDEX ON m (ts);

    -- The scans run from the third day to the eighth, and the last one and a half have no new faults.
    CREATE TABLE hosts AS
    SELECT host, way, CASE way WHEN 'slower' THEN 1 ELSE (ARRAY[1, 2, 5, 15])[draw(1, 4)] END AS spacing, draw(20, 200) AS delay,
           draw(3500, 8000) AS turn, born, CASE way WHEN 'brief' THEN born + draw(1500, 2500) ELSE 11520 END AS dies
    FROM (SELECT host, way, CASE way WHEN 'brief' THEN draw(3000, 6000) ELSE 0 END AS born
          FROM unnest(array_fill(0, '{2}')) WITH ORDINALITY copies (zero, copy),
               unnest('{prompt,late,batched,uneven,held,corrected,slower,brief}'::text[]) WITH ORDINALITY w (way, number),
               LATERAL (SELECT (10 * number + copy)::int AS host) h) h;
    CREATE TABLE readings AS
    SELECT host, i, way, 50 + random() + random() AS v, false AS is_spike,
           CASE WHEN way = 'late' THEN i + delay
                WHEN way = 'batched' THEN (i / delay + 1) * delay
                WHEN way = 'uneven' THEN (i / 60 + 1) * 60 + abs(hashint4(host + 100 * (i / 60))) % 50
                WHEN way = 'held' AND i BETWEEN turn AND turn + 2 * delay THEN turn + 5 * delay
                ELSE i END AS arrives
    FROM hosts, generate_series(born, dies, spacing) i WHERE NOT (way = 'slower' AND i > turn AND i % 10 <> 0);
    CREATE INDEX ON readings (arrives);
    UPDATE readings r SET is_spike = true, v = v + 40
    FROM (SELECT DISTINCT ON (host, i / 700) host, i FROM readings JOIN hosts USING (host)
          WHERE i BETWEEN greatest(3000, born + 100 * spacing) AND 9300 AND i % 700 < 500 ORDER BY host, i / 700, random()) s
    WHERE (r.host, r.i) = (s.host, s.i);
    -- These come with a wrong value, which hides a spike or makes one, and are put right some hours later.
    CREATE TABLE wrong AS
    SELECT host, i, v, CASE WHEN is_spike THEN v - 40 ELSE v - 30 END AS sent, i + draw(100, 600) AS mended
    FROM readings WHERE way = 'corrected' AND i BETWEEN 3000 AND 9300
      AND random() < CASE WHEN is_spike THEN 0.5 WHEN i % 700 BETWEEN 560 AND 640 THEN 0.02 ELSE 0 END;

    CREATE TABLE told (host int, kind text, started timestamptz);
    CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN INSERT INTO told VALUES (NEW.host, NEW.kind, NEW.started); RETURN NEW; END $$;
    CREATE TABLE cleaned (host int, ts timestamptz);

    CREATE PROCEDURE deliver(after int, until int) LANGUAGE sql AS $$
        INSERT INTO m SELECT host, minute(i), coalesce(sent, r.v) FROM readings r LEFT JOIN wrong USING (host, i)
        WHERE arrives > after AND arrives <= until;
        UPDATE m SET v = w.v FROM wrong w WHERE (m.host, m.ts) = (w.host, minute(w.i)) AND mended > after AND mended <= until;
        SELECT esoc_scan('m', 'ts', 'v', '{host}', until => minute(until));
    $$;
    CREATE PROCEDURE play() LANGUAGE plpgsql AS $$
    DECLARE
        clock int := 2880;
        next int;
    BEGIN
        CALL deliver(-1, clock);
        CREATE TRIGGER tell AFTER INSERT ON m_v_outliers_events FOR EACH ROW EXECUTE FUNCTION tell();
        WHILE clock < 11400 LOOP
            next := clock + draw(5, 55);
            CALL deliver(clock, next);
            IF random() < 0.05 THEN
                WITH gone AS (DELETE FROM m_v_outliers WHERE ts < minute(next - 2880) RETURNING host, ts) INSERT INTO cleaned TABLE gone;
                DELETE FROM m_v_outliers_events WHERE coalesce(ended, started) < minute(next - 2880);
                DELETE FROM m_v_outliers_runs WHERE run < (SELECT max(run) FROM m_v_outliers_runs);
                FOR day IN 0..next / 1440 - 4 LOOP
                    EXECUTE format('DROP TABLE IF EXISTS m_%s', day);
                END LOOP;
            END IF;
            clock := next;
            COMMIT;
        END LOOP;
    END $$;
    SQL

sub difference {
    my ($found, $wanted) = @_;
    return query($node, <<~"SQL");
        SELECT 'too many', * FROM (($found) EXCEPT ALL ($wanted)) d UNION ALL SELECT 'missed', * FROM (($wanted) EXCEPT ALL ($found)) d
        SQL
}

# An index on the keys changes how the series are read and when they are learnt.
for my $seed (map { ($ENV{SEED} // 1) + $_ } 0, 1) {
    my $index  = $seed % 2 ? 'CREATE INDEX ON m (host, ts);' : q{};
    my $spikes = 'SELECT host, minute(i) FROM readings WHERE is_spike';

    query($node, "SET client_min_messages = error; DROP SCHEMA public CASCADE; CREATE SCHEMA public; CREATE EXTENSION miqptw;\n"
            . "SELECT setseed(1.0 / $seed);\n$setup $index CALL play();");
    cmp_ok(query($node, 'SELECT count(*) FROM readings WHERE is_spike'), '>', 100, "seed $seed: there are spikes to find");
    is(difference('SELECT host, ts FROM m_v_outliers UNION ALL TABLE cleaned', $spikes),
        q{}, 'each has one flag, and a corrected row has none');
    is(difference(<<~'SQL', $spikes), q{}, 'each was announced once');
        SELECT host, started FROM told WHERE kind <> 'silence'
          AND (host, started) NOT IN (SELECT host, minute(i) FROM wrong WHERE sent < 40)
        SQL
    is(query($node, <<~'SQL'), q{}, 'no healthy feed was silent more than twice');
        SELECT host, way, count(*) FROM told JOIN hosts USING (host) WHERE kind = 'silence' GROUP BY 1, 2 HAVING count(*) > 2
        SQL
    is(query($node, q{SELECT count(DISTINCT host) FROM told JOIN hosts USING (host) WHERE kind = 'silence' AND way = 'brief'}),
        2, 'those that died were');
    is(query($node, q{SELECT count(*) FROM m_v_outliers_events JOIN hosts USING (host) WHERE kind = 'silence' AND way <> 'brief' AND way <> 'slower'}),
        0, 'a silence that late rows have filled is gone');
}
done_testing();
