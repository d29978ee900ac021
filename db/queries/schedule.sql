-- The schedule of the last result that is optimal.
SELECT instance, job, machine, start, "end", cost
FROM schedules
WHERE run_id = (SELECT max(run_id) FROM results WHERE status = 'optimal')
ORDER BY machine, start;
