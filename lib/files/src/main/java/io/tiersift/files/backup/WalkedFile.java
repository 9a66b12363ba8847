package io.tiersift.files.backup;

import io.tiersift.files.posix.FileLocation;
import io.tiersift.files.posix.Name;
import io.tiersift.files.posix.Status;

/**
 * A file that the walk has found. Its location can be used until the walk's visitor closes the
 * parent folder.
 */
record WalkedFile(Name name, FileLocation place, Status status) {}
