-- Each method's present code against its earlier versions.
SELECT suite, variant, old_version, new_version, count(*) AS instances,
       sum(old_status = 'optimal') AS solved_before, sum(new_status = 'optimal') AS solved_now,
       exp(avg(ln(old_seconds / new_seconds))) AS speedup
FROM version_changes
GROUP BY suite, variant, old_version, new_version;
