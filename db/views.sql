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
       r.latest, r.planned, r.id AS run_id, r.instance_id, i.problem_id
FROM runs AS r
JOIN instances AS i ON i.id = r.instance_id
LEFT JOIN environments AS e ON e.id = r.environment_id;

-- One row for each instance, method and parameter set.
CREATE VIEW results AS
SELECT * FROM history WHERE latest = 1;

-- Unlike a schedule, a bound is taken on trust, so only the latest runs give one.
CREATE VIEW best_known AS
SELECT i.suite, i.instance, i.jobs, i.best, max(r.lower_bound) AS best_bound,
       CASE WHEN i.best IS NULL THEN max(r.status = 'infeasible')
            ELSE i.best IS max(r.lower_bound) END AS proven,
       i.instance_hash, i.id AS instance_id, i.problem_id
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
       run_id
FROM results;

CREATE VIEW solved_counts AS
SELECT suite, method, variant, jobs, count(*) AS instances, sum(solved) AS solved,
       sum(stop = 'time-limit') AS time_limits, sum(stop = 'memory-limit') AS memory_limits,
       sum(status = 'error') AS errors,
       avg(CASE WHEN solved THEN total_seconds END) AS mean_seconds,
       max(CASE WHEN solved THEN total_seconds END) AS max_seconds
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
       best AS objective, planned, run_id
FROM results AS r
WHERE lower_bound > best OR (status = 'infeasible' AND best IS NOT NULL);

-- A result's best cost and bound over time.
CREATE VIEW progress AS
SELECT r.suite, r.instance, r.method, r.variant, json_extract(point.value, '$[0]') AS seconds,
       json_extract(point.value, '$[1]') AS objective, json_extract(point.value, '$[2]') AS lower_bound, r.run_id
FROM results AS r
JOIN run_details AS d USING (run_id)
JOIN json_each(d.progress) AS point;

-- One row for each job of a result's schedule, in the input's units. Times count from time 0.
CREATE VIEW schedules AS
SELECT suite, instance, method, variant, job, machine,
       CASE time_scale WHEN 1 THEN start ELSE 1.0 * start / time_scale END AS start,
       CASE time_scale WHEN 1 THEN start + length ELSE 1.0 * (start + length) / time_scale END AS "end",
       cost, run_id
FROM (SELECT r.suite, r.instance, r.method, r.variant, r.run_id, job.value AS start,
             json_extract(p.data, '$.names[' || job.key || ']') AS job,
             json_extract(p.data, '$.processing_time[' || job.key || ']') AS length,
             coalesce(json_extract(p.data, '$.units.time_scale'), 1) AS time_scale,
             json_extract(d.job_machines, '$[' || job.key || ']') AS machine,
             json_extract(d.job_costs, '$[' || job.key || ']') AS cost
      FROM results AS r
      JOIN problems AS p ON p.id = r.problem_id
      JOIN run_details AS d USING (run_id)
      JOIN json_each(d.job_starts) AS job);
