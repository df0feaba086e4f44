/* SPDX-License-Identifier: GPL-2.0-or-later */

/* Preloaded, it makes an emulated processor say what that of a Raspberry Pi 3 or 4 does. */
#include <sys/auxv.h>

unsigned long __getauxval(unsigned long type);

unsigned long getauxval(unsigned long type) {
  const unsigned long crypto = 0x78; /* AES, PMULL, SHA1 and SHA2 */
  return type == AT_HWCAP ? __getauxval(type) & ~crypto : __getauxval(type);
}
