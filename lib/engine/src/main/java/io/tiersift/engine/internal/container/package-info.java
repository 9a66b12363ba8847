/**
 * Containers as files and cloud objects: packing chunks into new ones, and reading tables and
 * regions back. Which containers count is the catalog's business, and finding a chunk the index's.
 */
@NullMarked
package io.tiersift.engine.internal.container;

import org.jspecify.annotations.NullMarked;
