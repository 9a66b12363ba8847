/** The provider for Google Cloud Storage. No other package sees Google's SDK. */
@NullMarked
package io.tiersift.objectstore.gcs;

import org.jspecify.annotations.NullMarked;
