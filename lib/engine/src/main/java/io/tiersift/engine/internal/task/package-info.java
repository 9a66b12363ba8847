/**
 * Small tools for work that is parallel, bounded and may fail. They also sort failures into the
 * kinds of the API.
 */
@NullMarked
package io.tiersift.engine.internal.task;

import org.jspecify.annotations.NullMarked;
