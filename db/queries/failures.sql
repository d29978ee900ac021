-- The runs that crashed, hung or overran their memory, with the cause.
SELECT suite, instance, variant, status, stop, message
FROM results
WHERE message IS NOT NULL AND stop != 'refused'
ORDER BY suite, variant, instance;
