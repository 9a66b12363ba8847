/**
 * Turns a stream into a tree: split into lanes, chunk, fingerprint, build nodes. The caller's
 * thread does the steps that must go in order, and the pool does the hashing and sealing.
 *
 * <p>No choice of boundary here affects reading. But changing one stops new backups from
 * deduplicating against old ones, so tests pin them.
 */
@NullMarked
package io.tiersift.engine.internal.objects.write;

import org.jspecify.annotations.NullMarked;
