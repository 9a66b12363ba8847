/** Small tools for work that is parallel, bounded and may fail. They know nothing of storage. */
@NullMarked
package io.tiersift.engine.internal.task;

import org.jspecify.annotations.NullMarked;
