; The kernel's structures, and those that it finds on disks.

NAME_LENGTH     equ 11
CURSOR_LENGTH   equ 6

; A drive
        layout 0
D_NUMBER:       ds 1            ; 1 = A:
D_KIND:         ds 1
D_FLAGS:        ds 1
D_SLOT:         ds 1            ; of the driver
D_DEVICE:       ds 1            ; or the unit of a drive-based driver
D_LUN:          ds 1
D_START:        ds 4
D_FILE:         ds 2            ; the open file that is mounted here
D_ASKED:        ds 2            ; JIFFY when the driver was last asked about the medium
D_USED:         ds 2            ; JIFFY when the drive was last used
D_VOLUME:       ds 4
D_CHECKSUM:     ds 2            ; of the boot sector
D_FAT16:        ds 1
D_MEDIA:        ds 1
D_UNDELETE:     ds 1            ; the boot sector's "dirty disk" flag
D_CLUSTER_SIZE: ds 1            ; in sectors
D_CLUSTER_SHIFT: ds 1
D_FAT:          ds 2
D_FATS:         ds 1
D_FAT_SIZE:     ds 2
D_ROOT:         ds 2
D_ROOT_ENTRIES: ds 2
D_DATA:         ds 2
D_LAST_CLUSTER: ds 2
D_SECTORS:      ds 4
D_FREE:         ds 2
D_FIRST_FREE:   ds 2            ; no cluster below this one is free
D_DIRECTORY:    ds MAX_PATH+1   ; the current directory, as _GETCD gives it
        assert $ <= 128
        endlayout
D_LENGTH        equ 128

; Kinds of drive. All but KIND_UNIT and KIND_EMULATED are the numbers that _GDLI gives.
KIND_NONE       equ 0
KIND_DEVICE     equ 1
KIND_UNIT       equ 2           ; of a drive-based driver
KIND_FILE       equ 3
KIND_RAM        equ 4
KIND_EMULATED   equ 5

; Bits of D_FLAGS
DF_MOUNTED      equ 0           ; the geometry is that of the medium
DF_SEARCH       equ 1           ; the partition is still to be chosen
DF_CHANGED      equ 2           ; the driver has reported a change
DF_DOUBT        equ 3           ; there has been time to swap the medium
DF_ASK          equ 4           ; ask the driver at the next look-up of a name
DF_FIXED        equ 5
DF_LOCKED       equ 6
DF_COUNTED      equ 7           ; D_FREE is right

; A sector buffer's header
        layout 0
B_SECTOR:       ds 3
B_DRIVE:        ds 1            ; 0 if empty
B_FLAGS:        ds 1
B_PAGE:         ds 1            ; high byte of the data's address
        endlayout
B_LENGTH        equ 8
BF_DIRTY        equ 0
BF_FAT          equ 1
BF_AHEAD        equ 2           ; read ahead, and not yet asked for

; An open file
        layout 0
F_USERS:        ds 1            ; handles that refer to it, in all processes
F_FLAGS:        ds 1
F_MODE:         ds 1
F_DRIVE:        ds 1            ; physical drive, or the device
F_CURSOR:       ds CURSOR_LENGTH
F_VOLUME:       ds 4
F_FIRST:        ds 2
F_SIZE:         ds 4
F_POSITION:     ds 4
F_CLUSTER:      ds 2            ; some cluster of the file, or 0
F_INDEX:        ds 2            ; and its place in the chain
F_NAME:         ds NAME_LENGTH
        assert $ <= 40
        endlayout
F_LENGTH        equ 40

; Bits of F_FLAGS
FF_MODIFIED     equ 0
FF_DEAD         equ 1           ; deleted through another handle
FF_SHARED       equ 2           ; opened more than once
FF_SUSPECT      equ 3           ; a write was aborted: chain and size may disagree
FF_CLOSING      equ 4
FF_ASCII        equ 5
FF_EOF          equ 6
FF_DEVICE       equ 7

; Bits of F_MODE
FM_NO_WRITE     equ 0
FM_NO_READ      equ 1
FM_INHERIT      equ 2
FM_MOUNTED      equ 6
FM_READ_ONLY    equ 7

DEVICE_CON      equ 1
DEVICE_AUX      equ 2
DEVICE_PRN      equ 3
DEVICE_NUL      equ 4

; The private part of a file info block
        layout FIB_PRIVATE
FIB_PHYSICAL:   ds 1            ; drive, or the device
FIB_VOLUME:     ds 4
FIB_WHOLE:      ds 1            ; whole_length
; The search comes first, because DELTREE does not keep the end of a block between its calls.
FIB_SEARCH:     ds 7+NAME_LENGTH ; cursor, attributes, pattern
                assert FIB_SEARCH == FIB_DIRECTORY
FIB_ENTRY:      ds NAME_LENGTH  ; what was found, since another file may come to have its place
        endlayout

; The private part of a file control block
        layout FCB_PRIVATE
FCB_FLAGS:      ds 1            ; FF_MODIFIED, FF_DEVICE
FCB_PHYSICAL:   ds 1
FCB_FIRST:      ds 2
FCB_DIRECTORY:  ds 2
FCB_INDEX:      ds 2
        endlayout

; Where an FCB's file was last used; the block itself has no room for it
        layout 0
H_DRIVE:        ds 1
H_FIRST:        ds 2
H_CLUSTER:      ds 4            ; F_CLUSTER, F_INDEX
H_LENGTH:
        endlayout

; A memory mapper, as programs see it
        layout 0
M_SLOT:         ds 1
M_TOTAL:        ds 1
M_FREE:         ds 1
M_SYSTEM:       ds 1
M_USER:         ds 4
M_LENGTH:
        endlayout
OWNER_SYSTEM    equ 0FFh        ; a segment's owner is else 0 for none, or a process id + 1

; A driver
        layout 0
V_SLOT:         ds 1
V_FLAGS:        ds 1
V_DRIVES:       ds 1
V_FIRST:        ds 1            ; 0 = A:
V_LENGTH:
        endlayout
VF_DEVICES      equ 0
VF_CONFIG       equ 2
VF_TIMER        equ 6

; What DEV_STATUS answers
STATUS_ABSENT   equ 0
STATUS_SAME     equ 1
STATUS_CHANGED  equ 2
STATUS_UNKNOWN  equ 3

; Entries of a drive-based driver
DRV_DSKIO       equ 4160h
DRV_DSKCHG      equ 4163h
DRV_CHOICE      equ 4169h
DRV_FORMAT      equ 416Ch
DRV_MTOFF       equ 416Fh

; A partition that automatic mapping may choose
        layout 0
P_STATE:        ds 1            ; 0 ends the list; bit 7 = active
P_START:        ds 4
P_LENGTH:
        endlayout

; A partition table
MBR_TABLE       equ 1BEh
MBR_STATUS      equ 0
MBR_TYPE        equ 4
MBR_START       equ 8
MBR_SIZE        equ 12
MBR_LENGTH      equ 16

; A boot sector
BOOT_MAKER      equ 03h
BOOT_SECTOR_SIZE equ 0Bh
BOOT_CLUSTER_SIZE equ 0Dh
BOOT_RESERVED   equ 0Eh
BOOT_FATS       equ 10h
BOOT_ROOT_ENTRIES equ 11h
BOOT_SECTORS    equ 13h
BOOT_MEDIA      equ 15h
BOOT_FAT_SIZE   equ 16h
BOOT_CODE       equ 1Eh         ; MSX disks
BOOT_VOL_ID     equ 20h         ; MSX-DOS 2 disks: "VOL_ID"
BOOT_MSX_DIRTY  equ 26h
BOOT_SECTORS_32 equ 20h
BOOT_PC_DIRTY   equ 25h
BOOT_SIGNATURE  equ 26h         ; 28h or 29h
BOOT_VOLUME     equ 27h
BOOT_FAT_TYPE   equ 36h

; A directory entry
ENTRY_ATTR      equ 11
ENTRY_CASE      equ 12
ENTRY_TIME      equ 22
ENTRY_DATE      equ 24
ENTRY_CLUSTER   equ 26
ENTRY_SIZE      equ 28
ENTRY_LENGTH    equ 32
DELETED         equ 0E5h
DELETED_STAND_IN equ 05h        ; for a name that really begins with E5h
ATTR_LONG_NAME  equ 0Fh
ATTR_ANY        equ ATTR_HIDDEN|ATTR_SYSTEM|ATTR_DIRECTORY

; Bit numbers of the attributes and of the parser's flags
AB_READ_ONLY    equ 0
AB_SYSTEM       equ 2
AB_VOLUME       equ 3
AB_DIRECTORY    equ 4
AB_ARCHIVE      equ 5
PB_ANY          equ 0
PB_PATH         equ 1
PB_DRIVE        equ 2
PB_NAME         equ 3
PB_EXT          equ 4
PB_WILD         equ 5

; What a disk error routine is told in C
ERROR_WRITING   equ 01h
ERROR_NO_IGNORE equ 02h
ERROR_SECTOR_16 equ 08h
ERROR_SECTOR_32 equ 10h

; And what it answers
ANSWER_ABORT    equ 1
ANSWER_RETRY    equ 2
ANSWER_IGNORE   equ 3

; Kinds of disk error routine
HANDLER_DOS2    equ 1
HANDLER_DOS1    equ 2

; Keys are numbered 0 to 9, A to Z, SHIFT, CTRL, GRAPH. A set of them has a bit for each.
KEY_BYTES       equ 5
KEY_A           equ 10
KEY_GRAPH       equ 38

; Disk emulation mode: a pointer is a device, a logical unit and a sector. Then the table's header.
POINTER_LENGTH  equ 6
EMULATION_COUNT equ 16
EMULATION_FIRST equ 17
EMULATION_DISKS equ 24          ; for each a pointer and a number of sectors
MAX_EMULATED    equ 32
