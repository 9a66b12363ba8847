/**
 * Defines the custom resources. Their definitions and reference page are generated from these
 * classes, by {@code GeneratedFilesTest}. The API server fills in defaults, so a field that has one
 * is never null.
 */
@NullMarked
package io.tiersift.crds;

import org.jspecify.annotations.NullMarked;
