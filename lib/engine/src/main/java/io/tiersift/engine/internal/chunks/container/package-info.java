/**
 * Containers as files and cloud objects: packing chunks into new ones, and reading tables and
 * regions back. The catalog says which containers are committed, and the index finds a chunk's
 * container.
 */
@NullMarked
package io.tiersift.engine.internal.chunks.container;

import org.jspecify.annotations.NullMarked;
