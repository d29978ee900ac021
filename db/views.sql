-- The loader creates these again whenever this file changes. A view may gain columns, but never lose one.

-- Every stored run.
CREATE VIEW history AS
SELECT i.suite, i.instance, i.jobs, r.method, r.status, r.objective, r.lower_bound, r.seconds,
       r.variant, r.kind, r.parameters, r.inherits, r.inherited_seconds,
       r.seconds + r.inherited_seconds AS total_seconds,
       r.status IN ('optimal', 'infeasible') AS solved,
       r.stop, r.message, r.peak_memory, r.time_limit, r.memory_limit, r.stats, r.solver, r.seed,
       r.code_version, r.started_at, e.host, e.cpu, i.best,
       i.objective_name, i.machines, i.horizon, i.family, i.replicate, i.instance_parameters, i.instance_hash,
       r.latest, r.planned, r.id AS run_id, r.instance_id, i.problem_id,
       r.threads, r.gap_limit, r.uid, r.merged, r.reported, r.best_of_seed,
       r.proof, r.cpu_seconds, r.slurm_job_id
FROM runs AS r
JOIN instances AS i ON i.id = r.instance_id
LEFT JOIN environments AS e ON e.id = r.environment_id;

-- One row for each instance, method and parameter set.
CREATE VIEW results AS
SELECT * FROM history WHERE latest = 1;

-- The strongest run of each instance, variant and seed under the present code.
-- The columns are those of `history`, spelled out so that `best_bound` keeps its place when that gains one.
CREATE VIEW seed_results AS
SELECT suite, instance, jobs, method, status, objective, lower_bound, seconds, variant, kind, parameters,
       inherits, inherited_seconds, total_seconds, solved, stop, message, peak_memory, time_limit, memory_limit,
       stats, solver, seed, code_version, started_at, host, cpu, best, objective_name, machines, horizon, family,
       replicate, instance_parameters, instance_hash, latest, planned, run_id, instance_id, problem_id,
       threads, gap_limit, uid, merged, reported, best_of_seed,
       (SELECT best_bound FROM instances WHERE id = instance_id) AS best_bound,
       proof, cpu_seconds, slurm_job_id
FROM history WHERE best_of_seed = 1;

-- What the report shows: those of the first seed, so that no method gets the best of several tries.
CREATE VIEW best_results AS
SELECT * FROM seed_results WHERE reported = 1;

-- Standard deviations are those of a sample, and so need two seeds.
CREATE VIEW seed_spread AS
SELECT suite, instance, jobs, method, variant, kind, count(*) AS seeds, sum(solved) AS solved,
       sum(status = 'error') AS errors, count(objective) AS schedules,
       min(objective) AS min_objective, avg(objective) AS mean_objective, max(objective) AS max_objective,
       sqrt(sum(cost_deviation * cost_deviation) / (count(objective) - 1)) AS sd_objective,
       min(lower_bound) AS min_lower_bound, avg(lower_bound) AS mean_lower_bound,
       max(lower_bound) AS max_lower_bound,
       min(total_seconds) AS min_seconds, avg(total_seconds) AS mean_seconds, max(total_seconds) AS max_seconds,
       sqrt(sum(time_deviation * time_deviation) / (count(*) - 1)) AS sd_seconds,
       min(time_limit) AS min_time_limit, max(time_limit) AS max_time_limit, best, instance_id
FROM (SELECT suite, instance, jobs, method, variant, kind, solved, status, objective, lower_bound,
             total_seconds, time_limit, best, instance_id,
             objective - avg(objective) OVER seeds AS cost_deviation,
             total_seconds - avg(total_seconds) OVER seeds AS time_deviation
      FROM seed_results WINDOW seeds AS (PARTITION BY suite, instance_id, variant))
GROUP BY suite, instance_id, variant;

-- Unlike a schedule, a bound is taken on trust, so only the latest runs give one.
CREATE VIEW best_known AS
SELECT i.suite, i.instance, i.jobs, i.best, max(r.lower_bound) AS best_bound,
       CASE WHEN i.best IS NULL THEN max(r.status = 'infeasible')
            ELSE i.best IS max(r.lower_bound) END AS proven,
       i.instance_hash, i.id AS instance_id, i.problem_id,
       -- By the alphabet, `certified` comes before `exact`, and that before `trusted`.
       (SELECT proof FROM results WHERE problem_id = i.problem_id AND proof IS NOT NULL
        ORDER BY status = 'infeasible' DESC, lower_bound DESC, proof LIMIT 1) AS proof
FROM instances AS i
JOIN results AS r USING (problem_id)
GROUP BY i.id
HAVING max(r.instance_id = i.id);

-- Each gap is a difference as a share of the larger of its two terms.
CREATE VIEW gaps AS
SELECT suite, instance, jobs, method, variant, kind, status, objective, lower_bound, best,
       1.0 * (objective - lower_bound) / max(abs(objective), abs(lower_bound), 1e-300) AS gap,
       1.0 * (best - lower_bound) / max(abs(best), abs(lower_bound), 1e-300) AS bound_gap,
       1.0 * (objective - best) / max(abs(objective), abs(best), 1e-300) AS schedule_gap,
       run_id, proof
FROM results;

CREATE VIEW solved_counts AS
SELECT suite, method, variant, jobs, count(*) AS instances, sum(solved) AS solved,
       sum(stop = 'time-limit') AS time_limits, sum(stop = 'memory-limit') AS memory_limits,
       sum(status = 'error') AS errors,
       avg(CASE WHEN solved THEN total_seconds END) AS mean_seconds,
       max(CASE WHEN solved THEN total_seconds END) AS max_seconds,
       sum(solved AND proof = 'trusted') AS trusted
FROM results GROUP BY suite, variant, jobs, method;

-- How many times faster a variant is than a baseline: the geometric mean over the instances that both solved.
CREATE VIEW speed_ratios AS
SELECT a.suite, a.variant, b.variant AS baseline, count(*) AS instances,
       exp(avg(ln(max(b.total_seconds, 1e-6) / max(a.total_seconds, 1e-6)))) AS speedup
FROM results AS a
JOIN results AS b ON b.instance_id = a.instance_id AND b.variant != a.variant
WHERE a.solved AND b.solved
GROUP BY a.suite, a.variant, b.variant;

-- Each result beside the last run of every other code version, on the same instance and parameters.
CREATE VIEW version_changes AS
SELECT new.suite, new.instance, new.jobs, new.method, new.variant,
       old.code_version AS old_version, new.code_version AS new_version,
       old.status AS old_status, new.status AS new_status,
       old.objective AS old_objective, new.objective AS new_objective,
       old.lower_bound AS old_lower_bound, new.lower_bound AS new_lower_bound,
       old.seconds AS old_seconds, new.seconds AS new_seconds
FROM runs AS old
CROSS JOIN results AS new
  ON new.instance_id = old.instance_id AND new.variant = old.variant AND new.code_version != old.code_version
WHERE old.latest = 0
  AND NOT EXISTS (SELECT 1 FROM runs AS later
                  WHERE later.instance_id = old.instance_id AND later.variant = old.variant
                    AND later.code_version = old.code_version AND later.started_at > old.started_at);

-- Results that a checked schedule refutes: a bound above its cost, or a claim that there is none.
CREATE VIEW contradictions AS
SELECT suite, instance, variant, status, lower_bound,
       (SELECT variant FROM history WHERE problem_id = r.problem_id AND objective = r.best) AS refuted_by,
       best AS objective, planned, run_id, proof
FROM history AS r
WHERE (latest OR planned) AND (lower_bound > best OR (status = 'infeasible' AND best IS NOT NULL));

-- All that opens the report.
CREATE VIEW failures AS
SELECT suite, instance, NULL AS variant, NULL AS seed, 'unreadable' AS cause, error AS message, planned,
       NULL AS run_id
FROM readings WHERE reported AND error IS NOT NULL
UNION ALL
SELECT suite, instance, variant, seed, 'contradiction',
       'claims ' || coalesce('a bound of ' || lower_bound, 'no schedule') || ', but '
       || (SELECT min(variant) FROM history WHERE problem_id = r.problem_id AND objective = r.best)
       || ' has a schedule of ' || best,
       planned, run_id
FROM history AS r
WHERE (best_of_seed OR planned) AND (lower_bound > best OR (status = 'infeasible' AND best IS NOT NULL))
UNION ALL
SELECT suite, instance, variant, seed, stop, message, planned, run_id
FROM history
WHERE (best_of_seed OR planned) AND (status = 'error' OR (message IS NOT NULL AND stop != 'refused'));

-- What may make the answer for a job table wrong for its user.
CREATE VIEW reading_warnings AS
SELECT suite, instance, file, warning.value AS message
FROM readings JOIN json_each(warnings) AS warning
WHERE reported;

-- The values that a suite's key `published` lists.
CREATE VIEW published AS
SELECT suite, json_extract(line.value, '$.instance') AS instance, json_extract(line.value, '$.value') AS value,
       json_extract(line.value, '$.bound') AS bound, json_extract(line.value, '$.seconds') AS seconds,
       json_extract(line.value, '$.source') AS source
FROM suite_details AS d JOIN json_each(d.published) AS line;

-- The suites with anything to show. A stamp changes whenever the suite's rows do.
CREATE VIEW suites AS
SELECT suite, (SELECT value FROM settings WHERE name = 'title:' || suite) AS title, stamp
FROM suite_details WHERE stamp IS NOT NULL;

-- A result's best cost and bound over time.
CREATE VIEW progress AS
SELECT r.suite, r.instance, r.method, r.variant, json_extract(point.value, '$[0]') AS seconds,
       json_extract(point.value, '$[1]') AS objective, json_extract(point.value, '$[2]') AS lower_bound, r.run_id
FROM results AS r
JOIN run_details AS d USING (run_id)
JOIN json_each(d.progress) AS point;

-- The same for each seed's strongest run.
CREATE VIEW seed_progress AS
SELECT r.suite, r.instance, r.method, r.variant, json_extract(point.value, '$[0]') AS seconds,
       json_extract(point.value, '$[1]') AS objective, json_extract(point.value, '$[2]') AS lower_bound, r.run_id,
       r.seed
FROM seed_results AS r
JOIN run_details AS d USING (run_id)
JOIN json_each(d.progress) AS point;

-- One row for each job of a result's schedule, in the input's units. Times count from time 0.
-- A rejected job has its cost, and no machine or times.
CREATE VIEW schedules AS
SELECT suite, instance, method, variant, job, nullif(machine, -1) AS machine,
       CASE WHEN machine >= 0 THEN start * one / time_scale END AS start,
       CASE WHEN machine >= 0 THEN finish * one / time_scale END AS "end",
       cost, run_id,
       CASE WHEN machine >= 0 THEN json_extract(data, '$.machines[' || machine || '].name') END AS machine_name,
       CASE WHEN machine >= 0 THEN setup_start * one / time_scale END AS setup_start,
       machine < 0 AS rejected
FROM (SELECT r.suite, r.instance, r.method, r.variant, r.run_id, p.data, job.value AS start,
             json_extract(p.data, '$.names[' || job.key || ']') AS job,
             coalesce(json_extract(d.job_ends, '$[' || job.key || ']'),
                      job.value + json_extract(p.data, '$.processing_time[' || job.key || ']')) AS finish,
             json_extract(d.job_setup_starts, '$[' || job.key || ']') AS setup_start,
             coalesce(json_extract(p.data, '$.units.time_scale'), 1) AS time_scale,
             -- Times stay whole numbers unless they have to be divided.
             CASE WHEN json_extract(p.data, '$.units.time_scale') > 1 THEN 1.0 ELSE 1 END AS one,
             json_extract(d.job_machines, '$[' || job.key || ']') AS machine,
             json_extract(d.job_costs, '$[' || job.key || ']') AS cost
      FROM results AS r
      JOIN problems AS p ON p.id = r.problem_id
      JOIN run_details AS d USING (run_id)
      JOIN json_each(d.job_starts) AS job);
