/**
 * The worker: a stateless service that runs recipes next to a unit's bucket. It has the bucket's
 * credentials and no key, so it sees only sealed regions.
 */
@NullMarked
package io.tiersift.worker;

import org.jspecify.annotations.NullMarked;
