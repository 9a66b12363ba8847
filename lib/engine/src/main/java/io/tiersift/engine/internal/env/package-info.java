/**
 * All that the engine takes from outside: disks, databases, buckets, threads, time, randomness and
 * sizes. A test replaces them to make a run repeatable.
 */
@NullMarked
package io.tiersift.engine.internal.env;

import org.jspecify.annotations.NullMarked;
