/** The life of a cloud unit: adding it, recovering it from its bucket, and removing it. */
@NullMarked
package io.tiersift.engine.internal.tiering.unit;

import org.jspecify.annotations.NullMarked;
