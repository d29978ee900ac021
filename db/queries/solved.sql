-- How many instances each method proved, by size.
SELECT suite, variant, jobs, instances, solved, mean_seconds
FROM solved_counts
ORDER BY suite, variant, jobs;
