/**
 * A domain: one scope of deduplication, read and written by chunks. The active tier and a cloud
 * unit are the same code over different container stores.
 *
 * <p>{@link io.tiersift.engine.internal.chunks.domain.Holds} keeps the chunks of readers and
 * writers from a clean. The writing side's set of containers in flight, and {@link
 * io.tiersift.engine.internal.chunks.domain.ResumableUploads}, keep unlisted containers from its
 * sweep.
 */
@NullMarked
package io.tiersift.engine.internal.chunks.domain;

import org.jspecify.annotations.NullMarked;
