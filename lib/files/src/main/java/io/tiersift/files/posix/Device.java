package io.tiersift.files.posix;

/** The major and minor numbers of a device. */
public record Device(int major, int minor) {
  public static final Device NONE = new Device(0, 0);
}
