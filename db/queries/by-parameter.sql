-- Mean seconds by a parameter of the generator, which is stored as JSON.
SELECT suite, variant, json_extract(instance_parameters, '$.steps') AS steps,
       count(*) AS runs, avg(total_seconds) AS mean_seconds
FROM results
WHERE family = 'step'
GROUP BY suite, variant, steps;
