; What a Nextor kernel and its driver know of each other.

; In every bank of the kernel ROM
GSLOT1          equ 402Dh       ; through CALBNK, in bank 0
NAME_POINTER    equ 4038h       ; to the text that COMMAND2's VER prints; FarDrive's ROMs have "Far..."
RDBANK          equ 403Ch       ; through CALBNK
CALLB0          equ 403Fh
CALBNK          equ 4042h
GWORK           equ 4045h       ; through CALBNK, in bank 0
K_SIZE          equ 40FEh
CUR_BANK        equ 40FFh
CHGBNK          equ 7FD0h

; In the main bank
PROMPT          equ 41E8h       ; through CALLB0
EXTRA_AREA      equ 7BD0h
CODE_ADD        equ 0F1D0h      ; what CALLB0 calls

; The driver's header and entries
DRV_SIGN        equ 4100h
DRV_FLAGS       equ 410Eh
DRV_NAME        equ 4110h
DRV_TIMI        equ 4130h
DRV_VERSION     equ 4133h
DRV_INIT        equ 4136h
DRV_BASSTAT     equ 4139h
DRV_BASDEV      equ 413Ch
DRV_EXTBIO      equ 413Fh
DRV_DIRECT0     equ 4142h
DRV_CONFIG      equ 4151h
DEV_RW          equ 4160h
DEV_INFO        equ 4163h
DEV_STATUS      equ 4166h
LUN_INFO        equ 4169h

; Only FarDrive's driver has these, with which it is the guest of another disk system.
GUEST_MARK      equ 4170h       ; holds FARDOS_MARK
GUEST_CHOICE    equ 4172h       ; not 0: be the guest of a floppy drive's ROM too
GUEST_INIT      equ 4173h       ; In: DE = the address in bank 0 that leads to GUEST_JOIN
GUEST_JOIN      equ 4176h
GUEST_DSKIO     equ 4179h
GUEST_DSKCHG    equ 417Ch
GUEST_GETDPB    equ 417Fh
GUEST_STATE     equ 7           ; its place in SLTWRK: not 0 once GUEST_INIT has run

; FarDOS has this in both DE and HL at DEV_STATUS, so that our driver can tell it from other kernels.
FARDOS_MARK     equ 4446h

; With this there at boot, FarDOS starts in place of the disk system that it would join. A copy
; of the one-time boot keys follows it, with their own signature.
TAKEOVER_REQUEST equ 0A200h
takeover_signature macro
        db "FARDOS_FIRST",0
        endm

; FarDOS has this word there while it prints its question about a disk error
ASKING_FLAG     equ 0F321h
ASKING          equ 3F45h
