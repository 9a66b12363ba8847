/** The provider for Azure Blob Storage. No other package sees the Azure SDK. */
@NullMarked
package io.tiersift.objectstore.azure;

import org.jspecify.annotations.NullMarked;
