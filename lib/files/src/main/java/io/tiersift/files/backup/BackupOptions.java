package io.tiersift.files.backup;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The options that say which files a backup includes and reads.
 *
 * @param force whether files are read though they look unchanged
 * @param store a folder to leave out wherever it is met, if it exists
 */
public record BackupOptions(
    Exclusions exclusions, boolean oneFileSystem, boolean force, @Nullable Path store) {}
