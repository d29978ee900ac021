-- The instances that no method has proven, widest gap first.
SELECT suite, instance, jobs, best, best_bound
FROM best_known
WHERE NOT proven
ORDER BY 1.0 * (best - best_bound) / abs(best) DESC;
