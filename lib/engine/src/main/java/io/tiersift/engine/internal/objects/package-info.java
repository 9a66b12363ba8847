/**
 * Turns streams into trees of chunks ({@code write}) and back ({@code read}). In {@code offer}, a
 * client does the chunking and sends only what the store lacks.
 */
@NullMarked
package io.tiersift.engine.internal.objects;

import org.jspecify.annotations.NullMarked;
