-- Each method's proofs, seconds and peak megabytes on each suite.
SELECT suite, variant, count(*) AS runs, sum(solved) AS solved, sum(total_seconds) AS seconds,
       max(total_seconds) AS worst_seconds, max(peak_memory) AS peak_memory
FROM results
GROUP BY suite, variant;
