/**
 * A domain: one scope of deduplication, read and written by chunks. The active tier and a cloud
 * unit are the same code over different container stores.
 *
 * <p>{@link io.tiersift.engine.internal.domain.Holds} is the whole agreement between a clean and
 * the readers and writers beside it.
 */
@NullMarked
package io.tiersift.engine.internal.domain;

import org.jspecify.annotations.NullMarked;
