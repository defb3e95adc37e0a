-- pg_dump of a database that 0.1.0 made: scans' tables, saved options, columns of our types and views.
CREATE EXTENSION IF NOT EXISTS miqptw WITH SCHEMA public;
CREATE TABLE public.sales (
    day date,
    total numeric
);
CREATE VIEW public.aggregates AS
 SELECT public.esoc_detect(sales.day, (sales.total)::double precision) AS points,
    public.esoc_flags((sales.day)::timestamp without time zone, (sales.total)::double precision, '{}'::jsonb) AS flags,
    public.esoc_fit((sales.total)::double precision ORDER BY sales.day) AS model,
    public.esoc_tune(sales.day, (sales.total)::double precision) AS tuned,
    public.esoc_forecast(sales.day, (sales.total)::double precision, '{"horizon": 3}'::jsonb) AS forecasts
   FROM public.sales;
CREATE VIEW public.charts AS
 SELECT public.esoc_svg(aggregates.points) AS esoc_svg,
    public.esoc_sparkline(aggregates.points) AS esoc_sparkline
   FROM public.aggregates;
CREATE TABLE public.fitted (
    options jsonb,
    flags public.esoc_point[],
    model public.esoc_model,
    forecasts public.esoc_prediction[]
);
CREATE TABLE public.metrics (
    host text,
    ts timestamp with time zone,
    cpu double precision
);
CREATE TABLE public.metrics_cpu_outliers (
    host text,
    ts timestamp with time zone,
    flagged_value double precision,
    smoothed double precision,
    is_outlier boolean,
    is_shift boolean,
    score double precision,
    lower_bound double precision,
    upper_bound double precision,
    flagged_at timestamp with time zone,
    note text,
    CONSTRAINT esoc_scan_flags_1 CHECK ((is_outlier OR is_shift))
);
ALTER TABLE ONLY public.metrics_cpu_outliers REPLICA IDENTITY FULL;
CREATE TABLE public.metrics_cpu_outliers_runs (
    run bigint NOT NULL,
    ran_at timestamp with time zone NOT NULL,
    scan text NOT NULL,
    options jsonb NOT NULL,
    scanned_until timestamp with time zone NOT NULL,
    newest_row timestamp with time zone,
    n_series bigint NOT NULL,
    n_rows bigint NOT NULL,
    n_added bigint NOT NULL,
    n_removed bigint NOT NULL,
    CONSTRAINT esoc_scan_runs_1 CHECK ((run > 0))
);
CREATE VIEW public.next_scan AS
 SELECT esoc_scan.n_series,
    esoc_scan.n_rows,
    esoc_scan.n_added,
    esoc_scan.n_removed
   FROM public.esoc_scan('public.metrics'::regclass, 'ts'::name, 'cpu'::name, '{host}'::name[]) esoc_scan(n_series, n_rows, n_added, n_removed);
CREATE TABLE public.sales_total_outliers (
    day date,
    flagged_value double precision,
    smoothed double precision,
    is_outlier boolean,
    is_shift boolean,
    score double precision,
    lower_bound double precision,
    upper_bound double precision,
    flagged_at timestamp with time zone,
    CONSTRAINT esoc_scan_flags_1 CHECK ((is_outlier OR is_shift))
);
ALTER TABLE ONLY public.sales_total_outliers REPLICA IDENTITY FULL;
CREATE TABLE public.sales_total_outliers_runs (
    run bigint NOT NULL,
    ran_at timestamp with time zone NOT NULL,
    scan text NOT NULL,
    options jsonb NOT NULL,
    scanned_until timestamp without time zone NOT NULL,
    newest_row timestamp without time zone,
    n_series bigint NOT NULL,
    n_rows bigint NOT NULL,
    n_added bigint NOT NULL,
    n_removed bigint NOT NULL,
    CONSTRAINT esoc_scan_runs_1 CHECK ((run > 0))
);
CREATE TABLE public.saved (
    options jsonb,
    points public.esoc_point[],
    model public.esoc_model,
    forecasts public.esoc_prediction[]
);
CREATE VIEW public.solved AS
 SELECT p.n,
    p.ts,
    p.value,
    p.smoothed,
    p.is_outlier,
    p.is_shift,
    p.cleaned,
    p.score,
    p.lower_bound,
    p.upper_bound,
    m.objective,
    m.x,
    m.z,
    m.stats
   FROM public.esoc_solve('{1,2,1,2,90,1,2,1}'::double precision[]) p(n, ts, value, smoothed, is_outlier, is_shift, cleaned, score, lower_bound, upper_bound),
    public.miqp_solve('[[2, -1], [-1, 2]]'::jsonb, '{-4,1}'::double precision[], '{1}'::double precision[]) m(objective, x, z, stats);
CREATE VIEW public.windows AS
 SELECT metrics.host,
    metrics.ts,
    public.esoc(metrics.ts, metrics.cpu) OVER w AS timed,
    public.esoc(metrics.cpu, options => '{"threshold": 7}'::jsonb) OVER w AS plain,
    public.ses(metrics.cpu, (0.5)::double precision) OVER w AS ses
   FROM public.metrics
  WINDOW w AS (PARTITION BY metrics.host ORDER BY metrics.ts);
INSERT INTO public.fitted VALUES ('{"lambda": 5}', '{"(50,\"2024-01-03 01:00:00+00\",30.802452265750617,0.44377008769904225,t,f,0.47025272550801034,58.0617206214683,-2.7301166557458627,3.5511824282364204)","(97,\"2024-01-05 00:00:00+00\",29.176305578555912,-0.3339808452635964,t,f,-0.31695298329724947,56.45582466128501,-3.515670607634719,2.765628476347564)","(150,\"2024-01-07 05:00:00+00\",29.51738874334842,-0.18418178664246782,t,f,-0.14240674587834445,56.77460868278318,-3.341452258027605,2.939846825954678)"}', '(200,3,0,47.85689468596373,0.6265655826784973,"{""mu1"": 1.2, ""mu2"": 0.001, ""beta"": 0.1, ""gaps"": false, ""noise"": 0.6265655826784973, ""trend"": false, ""lambda"": 5, ""season"": ""none"", ""shifts"": false, ""threshold"": 6, ""local_noise"": false}")', '{"(1,\"2024-01-09 08:00:00+00\",-0.30978753101547574,-1.5788420154030347,0.9722059443940858)"}');
INSERT INTO public.fitted VALUES ('{"mu2": 0, "beta": 0.3, "gaps": true, "lambda": 9, "shift_penalty": 30}', '{"(50,\"2024-01-03 01:00:00+00\",30.802452265750617,0.4390867120822188,t,f,0.4268747091274249,36.01333797030565,-4.63384655725488,5.48759597550973)","(97,\"2024-01-05 00:00:00+00\",29.176305578555912,-0.3410653562704508,t,f,-0.3816346189581306,35.043945684813934,-5.442355885340436,4.679086647424174)","(150,\"2024-01-07 05:00:00+00\",29.51738874334842,-0.22589443539479115,t,f,-0.2007791695536014,35.233911944903,-5.261500435935906,4.8599420968287035)"}', '(200,3,0,47.827521721728935,1.0323201567193376,"{""mu1"": 1.2, ""mu2"": 0, ""beta"": 0.3, ""gaps"": false, ""noise"": 1.0323201567193376, ""trend"": false, ""lambda"": 9, ""season"": ""none"", ""shifts"": true, ""threshold"": 6, ""local_noise"": false, ""shift_penalty"": 30}")', '{"(1,\"2024-01-09 08:00:00+00\",-0.31958799461742626,-1.639323988608372,1.0025273179262768)"}');
INSERT INTO public.fitted VALUES ('{"mu1": 245.02917159456905, "mu2": 0, "beta": 0.01597096334010076, "gaps": false, "noise": 0.6062238276584022, "trend": false, "lambda": 12.18294513422297, "season": "none", "shifts": true, "threshold": 6, "local_noise": false, "shift_penalty": 30.457362835557426}', '{"(50,\"2024-01-03 01:00:00+00\",30.802452265750617,0.06023744412173532,t,f,0.050253828411758045,51.560689433894325,-3.5283094656379945,3.6288171224615104)","(97,\"2024-01-05 00:00:00+00\",29.176305578555912,-0.05992921676998208,t,f,-0.050664475179680105,49.00456362234195,-3.6291438526077724,3.5278149022484118)","(150,\"2024-01-07 05:00:00+00\",29.51738874334842,-0.02052118772535001,t,f,-0.021427017488605496,49.52645005558298,-3.5999773550580385,3.557123320080828)"}', '(200,3,0,95.28433507901784,0.6062238276584022,"{""mu1"": 245.02917159456905, ""mu2"": 0, ""beta"": 0.01597096334010076, ""gaps"": false, ""noise"": 0.6062238276584022, ""trend"": false, ""lambda"": 12.18294513422297, ""season"": ""none"", ""shifts"": true, ""threshold"": 6, ""local_noise"": false, ""shift_penalty"": 30.457362835557426}")', '{"(1,\"2024-01-09 08:00:00+00\",-0.09590451045496612,-1.0702196483973703,0.8838715957268639)"}');
INSERT INTO public.metrics_cpu_outliers VALUES ('a', '2024-01-03 01:00:00+00', 30.802452265750617, 0.03883018391355475, true, false, 54.87267091615894, -3.3349571035809107, 3.3946459558313395, '2026-12-20 20:42:59.675792+00', 'seen');
INSERT INTO public.metrics_cpu_outliers VALUES ('a', '2024-01-05 00:00:00+00', 29.176305578555912, -0.05997384439776693, true, false, 51.552950969559305, -3.4626437835308677, 3.3426960947353335, '2026-12-20 20:42:59.675792+00', 'seen');
INSERT INTO public.metrics_cpu_outliers VALUES ('b', '2024-01-03 00:00:00+00', 30.804103719070554, -0.09664146539997184, true, false, 53.12572037862617, -3.6052485410840474, 3.3783826853546284, '2026-12-20 20:42:59.675792+00', 'seen');
INSERT INTO public.metrics_cpu_outliers VALUES ('b', '2024-01-04 23:00:00+00', 29.020465202163905, -0.10996610277205113, true, false, 49.490627062398815, -3.6279490556185365, 3.4323598980509606, '2026-12-20 20:42:59.675792+00', 'seen');
INSERT INTO public.metrics_cpu_outliers VALUES (NULL, '2024-01-02 23:00:00+00', 29.04049335932359, 0.07345258970827355, true, false, 46.07477461653617, -3.6610441990060894, 3.8746283716313075, '2026-12-20 20:42:59.675792+00', 'seen');
INSERT INTO public.metrics_cpu_outliers VALUES (NULL, '2024-01-04 22:00:00+00', 30.224424122367054, 0.07058631832252182, true, false, 47.58345519346764, -3.7366923423891585, 3.8688903156466177, '2026-12-20 20:42:59.675792+00', 'seen');
INSERT INTO public.metrics_cpu_outliers_runs VALUES (1, '2026-12-20 20:42:59.675792+00', '"cpu" of "public"."metrics" by "host", "ts"', '{}', '2024-01-05 00:00:00+00', '2024-01-05 00:00:00+00', 3, 291, 6, 0);
INSERT INTO public.sales_total_outliers VALUES ('2024-01-31', 193, 99.87463127605173, true, false, 32.850651294967854, 82.86457903258216, 116.88267158847705, '2026-12-20 20:42:59.685654+00');
INSERT INTO public.sales_total_outliers_runs VALUES (1, '2026-12-20 20:42:59.685654+00', '"total" of "public"."sales" by "day"', '{}', '2024-04-06 00:00:00', '2024-04-06 00:00:00', 1, 97, 1, 0);
INSERT INTO public.saved VALUES ('{"mu1": 500, "mu2": 0, "beta": 0.01, "gaps": true, "noise": 0.7, "trend": false, "lambda": 15, "season": ["1 day", 7], "shifts": true, "horizon": 2, "timezone": "Europe/Paris", "criterion": "paper", "direction": "up", "threshold": 6, "min_change": 1, "local_noise": false, "shift_penalty": 40}', '{"(1,,5,4,t,f,4,7,3,4.5)"}', '(1,1,0,2.5,0.7,{})', '{"(1,,5,4,6)"}');
ALTER TABLE ONLY public.metrics_cpu_outliers_runs
    ADD CONSTRAINT metrics_cpu_outliers_runs_pkey PRIMARY KEY (run);
ALTER TABLE ONLY public.sales_total_outliers_runs
    ADD CONSTRAINT sales_total_outliers_runs_pkey PRIMARY KEY (run);
CREATE INDEX metrics_cpu_outliers_ts_idx ON public.metrics_cpu_outliers USING btree (ts);
CREATE INDEX sales_total_outliers_day_idx ON public.sales_total_outliers USING btree (day);
