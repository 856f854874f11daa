; FarDOS: the base file of a Nextor-compatible kernel ROM.
;
; The folders follow where the code runs:
;   common/             macros, the memory map, structures, and what every bank begins and ends with
;   boot/               bank 0: the boot, and the entries that drivers and boot sectors call
;   resident/           copied from bank 0 to page 3: the gate, slots, paging and hooks
;   core/               bank 1
;     system/           dispatch, the caller's memory, console, processes, environment and clock
;     disk/             drives, sectors, buffers and the FAT
;     directories/      names, paths and directory entries
;     files/            open files, handles and file control blocks
;   extra/              bank 2: line editor, messages, segments, drive mapping, RAM disk, formatting
;   ../shell/           banks 3 and 4, assembled first and included as bytes
;
; Unless a banner says otherwise, a routine keeps IX and IY and may change every other register.
; IY is the drive in use and IX the open file. Errors are thrown with `fail`, not returned.

        include <bios.inc>
        include <nextor.inc>
        include <dos.inc>
        include "common/shell.asm"
        include "common/macros.asm"
        include "common/memory.asm"
        include "common/structures.asm"
        include "common/bank.asm"

        begin_bank BOOT_BANK
        include "boot/rom_entries.asm"
        include "boot/disk_entries.asm"
        include "boot/boot.asm"
        include "boot/boot_drivers.asm"
        include "boot/boot_mapper.asm"
        include "boot/choice.asm"
        include "boot/boot_keys.asm"
        include "boot/floppy.asm"
        include "boot/restart.asm"
resident_image:
        phase RESIDENT
        include "resident/gate.asm"
        include "resident/slots.asm"
        include "resident/paging.asm"
        include "resident/hooks.asm"
resident_end:
        dephase
        assert resident_end <= RESIDENT_LIMIT, "the resident code has outgrown its room"
        include "boot/rom_fixed.asm"
        pad_to EXTRA_AREA
        end_bank

        begin_bank CORE_BANK
        include "core/system/dispatch.asm"
        include "core/system/arithmetic.asm"
        include "core/system/user_memory.asm"
        include "core/disk/disk_errors.asm"
        include "core/disk/disk_io.asm"
        include "core/disk/drives.asm"
        include "core/disk/volume.asm"
        include "core/disk/buffers.asm"
        include "core/disk/fat.asm"
        include "core/disk/free_space.asm"
        include "core/directories/directory.asm"
        include "core/directories/characters.asm"
        include "core/directories/names.asm"
        include "core/directories/paths.asm"
        include "core/directories/current_directory.asm"
        include "core/directories/find.asm"
        include "core/directories/entries.asm"
        include "core/files/file_io.asm"
        include "core/files/read_ahead.asm"
        include "core/files/files.asm"
        include "core/files/handles.asm"
        include "core/files/fcb.asm"
        include "core/files/fcb_io.asm"
        include "core/system/console.asm"
        include "core/system/devices.asm"
        include "core/system/process.asm"
        include "core/system/disk_shell.asm"
        include "core/system/environment.asm"
        include "core/system/clock.asm"
        include "core/disk/drive_calls.asm"
        include "core/disk/physical.asm"
        end_bank

        begin_bank EXTRA_BANK
        include "extra/line_editor.asm"
        include "extra/history.asm"
        include "extra/shell_editor.asm"
        include "extra/messages.asm"
        include "extra/segments.asm"
        include "extra/partitions.asm"
        include "extra/mapping.asm"
        include "extra/self_boot.asm"
        include "extra/ram_disk.asm"
        include "extra/format.asm"
        include "extra/driver_calls.asm"
        end_bank

        begin_bank SHELL_BANK
        incbin "shell.bin"
        pad_to EXTRA_AREA
        end_bank

        begin_bank RARE_BANK
        incbin "rare.bin"
        end_bank

        begin_bank FAR_BANK
        incbin "far.com"
        end_bank

        begin_bank FAR_BANK+1           ; spare: Nextor has as many banks, and drivers follow them
        end_bank
