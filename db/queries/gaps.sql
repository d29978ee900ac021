-- How far each method's bound and schedule are from the best known cost, in percent.
SELECT suite, variant, 100 * avg(bound_gap) AS mean_bound_gap, 100 * max(bound_gap) AS worst_bound_gap,
       100 * avg(schedule_gap) AS mean_schedule_gap
FROM gaps
GROUP BY suite, variant;
