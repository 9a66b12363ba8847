/**
 * Decides how long objects stay. A {@link io.tiersift.api.retention.RetentionRule} says which
 * objects of a series are no longer wanted, and a {@link io.tiersift.api.retention.RetentionLock}
 * overrules it. Expiry policies, S3 lifecycle rules and the command's {@code --keep} options are
 * all ways to state a rule.
 */
@NullMarked
package io.tiersift.api.retention;

import org.jspecify.annotations.NullMarked;
