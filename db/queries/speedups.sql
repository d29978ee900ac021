-- How many times faster refine is than each other method, on the instances that both solved.
SELECT suite, baseline, instances, speedup
FROM speed_ratios
WHERE variant = 'refine'
ORDER BY suite, speedup DESC;
