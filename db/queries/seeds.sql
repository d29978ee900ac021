-- How much each method's cost and seconds vary from seed to seed, on average over the instances.
SELECT suite, variant, count(*) AS instances, min(seeds) AS seeds,
       100 * avg(sd_objective / abs(mean_objective)) AS cost_sd_percent,
       100 * avg(sd_seconds / mean_seconds) AS seconds_sd_percent
FROM seed_spread
GROUP BY suite, variant;
