; The memory map.
;
; While a function call runs:
;   page 0  the data segment: vectors of its own, variables, sector buffers
;   page 1  this ROM
;   page 2  the window: a segment of the caller, of the RAM disk, or the store segment
;   page 3  as the caller has it: the resident code and the stack
;
; Page 3, from the top down:
;   F380h   the BIOS's variables
;   F1C9h   the variables that every MSX disk system has
;           the work area of this ROM's driver, and the variables of a disk that started itself
;           the resident variables, code and stack
;           what other cartridges took from HIMEM; other drivers' work areas
;   xx00h   the CP/M BIOS jump table
;           the interrupt stack
;   yy06h   the jump that 0005h leads to, and the top of the program area

; ROM banks
BOOT_BANK       equ 0
CORE_BANK       equ 1
EXTRA_BANK      equ 2
KERNEL_BANKS    equ 7

WINDOW          equ 8000h
PAGE_SIZE       equ 4000h
SECTOR_SIZE     equ 512

; Limits
MAX_DRIVES      equ 8
MAX_DRIVERS     equ 4
MAX_MAPPERS     equ 4
MAX_HANDLES     equ 64
MAX_FILES       equ 72
MAX_PROCESSES   equ 32
MAX_BUFFERS     equ 16
MAX_PATH        equ 63
MAX_PARTITIONS  equ 9           ; that automatic mapping looks at
CLUSTER_HINTS   equ 4
SCREEN_RUN      equ 20          ; characters that are printed between two looks at the keyboard

; The variables that every MSX disk system has, at the addresses where programs expect them
DISK_AREA       equ 0F1C9h
DISK_AREA_END   equ 0F380h
current_drive   equ 0F23Ch      ; 1 = A:
dta             equ 0F23Dh
DISK_HOOKS      equ 0F24Fh
DISK_HOOKS_END  equ 0F2B8h
H_PROMPT        equ 0F24Fh
page_segments   equ 0F2C7h      ; what the four mapper registers hold
tpa_segments    equ 0F2CBh
store_segment   equ 0F2CFh
data_segment    equ 0F2D0h      ; launchers take this for page 0 during a call, and patch its 0038h
disk_check_off  equ 0F2ECh
verify_flag     equ 0F30Dh
DATE_FORMAT     equ 0F30Eh      ; as in IDBYT0; COMMAND2 takes its default from here
DOS_VERSION     equ 0F313h      ; then the four segments of a program, and Nextor's version twice
DISK_ERROR_VECTOR equ 0F323h
BREAK_VECTOR    equ 0F325h
AUX_INPUT_HOOK  equ 0F327h
AUX_OUTPUT_HOOK equ 0F32Ch
has_clock       equ 0F338h
TARGET_DRIVE    equ 0F33Fh
WARM_START      equ 0F340h      ; not zero once DOS has started
DOS_STARTED     equ 0F346h
drive_count     equ 0F347h
DISK_HIMEM      equ 0F349h
DOS_HIMEM       equ 0F34Bh
SECTOR_POINTER  equ 0F34Dh      ; a boot sector gets three of these
DPB_POINTERS    equ 0F355h
DISK_JUMPS      equ 0F365h
SHOW_ROM        equ 0F368h      ; in page 1; then jumps that show RAM there, and that copy with it there

; The disk that started itself. Its loader may take the data segment, all RAM up to F000h, and parts
; of the disk area. So these lie where a floppy driver has its work area, with that of our driver.
OWN_WORK_SIZE   equ 64
own_work_area   equ DISK_AREA-OWN_WORK_SIZE
FLOPPY_AREA     equ own_work_area-22
        layout FLOPPY_AREA
floppy_device:  ds 1            ; 0 if there is none
floppy_lun:     ds 1
floppy_start:   ds 4
floppy_sectors: ds 2            ; 0 for no limit
floppy_sector:  ds 4
floppy_changed: ds 1
floppy_written: ds 1            ; past the kernel's buffers
emulation_count: ds 1           ; of disks; 0 outside disk emulation mode
emulation_disk: ds 1
emulation_device: ds 1          ; where the table of disks is
emulation_lun:  ds 1
emulation_sector: ds 4
        assert $ == own_work_area
        endlayout

; What the boot needs before there are any variables is in BASIC's line buffer
        layout KBUF
boot_keys:      ds KEY_BYTES
boot_pointer:   ds POINTER_LENGTH ; to the table of disk emulation mode, or zeros
        endlayout

; Page 3
RESIDENT_BOTTOM equ 0E7C0h
        layout RESIDENT_BOTTOM
                ds 400
kernel_stack:
sector_scratch: ds SECTOR_SIZE  ; boot sectors, partition tables, the FAT sector of _ALLOC
dpb:            ds 21

; The caller's registers and paging
caller:
r_alternates:   ds 8
r_af:           ds 1
r_a:            ds 1
r_bc:
r_c:            ds 1
r_b:            ds 1
r_de:
r_e:            ds 1
r_d:            ds 1
r_hl:
r_l:            ds 1
r_h:            ds 1
r_ix:           ds 2
r_iy:           ds 2
registers_end:
user_sp:        ds 2
user_slots:
user_primary:   ds 1
user_secondary: ds 1            ; of the RAM's slot
user_rom_secondary: ds 1
user_segments:  ds 4
CALLER_LENGTH   equ $-caller

screen_run:     ds SCREEN_RUN
gate_target:    ds 2
outside_routine: ds 2
in_handler:     ds 1            ; the program's disk error routine is running: a HANDLER_ value
tpa_slots:      ds 2            ; the slot registers with RAM in every page
kernel_primary: ds 1
kernel_secondary: ds 1
rom_subslot:    ds 1            ; this ROM's slot, if it has a subslot register of its own
ram_slttbl:     ds 2
abort_routine:  ds 2
exit_codes:     ds 2            ; secondary, primary
bios_table:     ds 2
interrupt_depth: ds 1
interrupted_sp: ds 2
handler_sp:     ds 2            ; the kernel's stack pointer while a disk error routine runs
no_handler:     ds 2            ; zero: where the two vectors of MSX-DOS 1 point unless a program has set them

mappers:        ds MAX_MAPPERS*M_LENGTH+1
drivers:        ds MAX_DRIVERS*V_LENGTH+1
RESIDENT:
        endlayout
RESIDENT_LIMIT  equ FLOPPY_AREA

; Page 0 of a program and of the data segment
FAIL_VECTOR     equ 08h
SUBSLOT_HELPER  equ 003Bh

; The data segment
        layout 0060h
; What one function call works with. It is set aside while a disk error routine runs.
call_state:
call_sp:        ds 2
catch_sp:       ds 2
call_kind:      ds 1
call_result:    ds 1
call_modes:                     ; all zero when a call begins
from_kernel:    ds 1            ; transfers are to and from the kernel's own memory
quiet:          ds 1            ; disk errors are thrown, not offered for retry
flushing:       ds 1
zero_new:       ds 1            ; clusters are cleared as they are allocated
own_file:       ds 2            ; the open file that an entry is being changed through
CALL_MODES_LENGTH equ $-call_modes
logical_drive:  ds 1
io_write:       ds 1
io_count:       ds 1
io_address:     ds 2
io_sector:      ds 4
device_sector:  ds 4
disk_code:      ds 1
transfer_write: ds 1
transfer_address: ds 2
transfer_left:  ds 2
cursor:                         ; a place in a directory
dir_start:      ds 2            ; first cluster, 0 for the root
dir_cluster:    ds 2
dir_index:      ds 2
search_attr:    ds 1
name:           ds NAME_LENGTH  ; being looked for or made, as a directory holds it
SEARCH_LENGTH   equ $-cursor
CALL_STATE_LENGTH equ $-call_state

saved_state:    ds CALL_STATE_LENGTH
saved_caller:   ds CALLER_LENGTH
free_cursor:    ds CURSOR_LENGTH
have_free:      ds 1
old_cursor:     ds CURSOR_LENGTH
entry:          ds ENTRY_LENGTH ; a copy of the directory entry that was found
other_name:     ds NAME_LENGTH
path_flags:     ds 1
last_item:      ds 2
whole_length:   ds 1            ; of the directories in whole_path, with the last backslash
whole_path:     ds MAX_PATH+17
fib:            ds FIB_LENGTH
fcb:            ds FCB_LENGTH
fcb_address:    ds 2
fcb_search:     ds SEARCH_LENGTH
fcb_search_drive: ds 1
fcb_search_logical: ds 1
fcb_search_extent: ds 1
wanted_extent:  ds 1
current_depth:  ds 1
spare_file:     ds F_LENGTH     ; stands for the file of an FCB
cluster_hints:  ds CLUSTER_HINTS*H_LENGTH
ahead_next:     ds 2            ; the low word of the sector after those that a file was last read from
ahead_count:    ds 1            ; how many those were
number:         ds 4
record:         ds 64           ; a result on its way to the caller
partition_list: ds MAX_PARTITIONS*P_LENGTH+1
partition_end:  ds 2
primary_table:  ds 64
scratch_reused: ds 1            ; sector_scratch no longer holds the first sector of the device
extended_start: ds 4
unit_info:      ds 12
message:        ds 64

last_error:     ds 1
previous_error: ds 1
error_routine:  ds 2
assignments:    ds MAX_DRIVES
reduced_drives: ds 2
fast_strout:    ds 1
process:        ds 1
handles:        ds MAX_HANDLES  ; numbers of open files, from 1
environment_end: ds 2
japanese:       ds 1            ; the character set has kana where others have accents
shell_segment:  ds 1
boot_sector_tried: ds 1
pointer_drive:  ds 1            ; whose partition table held boot_pointer
ram_disk_size:  ds 1

redirection:    ds 1
printer_echo:   ds 1
pending_key:    ds 1
column:         ds 1
fed_column:     ds 1            ; of the last LF, until a CR
text_at_cursor: ds 1            ; a CR has gone back over text
character:      ds 1
console_left:   ds 1            ; characters of console_line that are still to be read
console_next:   ds 2
edit_limit:     ds 1
edit_length:    ds 1
edit_cursor:    ds 1
edit_column:    ds 1            ; where the line begins
edit_shown:     ds 2            ; cells that the line takes on the screen
edit_insert:    ds 1
edit_direct:    ds 1            ; echo goes to the screen even if output is redirected
history_end:    ds 1
history_at:     ds 1

now:
now_second:     ds 1
now_minute:     ds 1
now_hour:       ds 1
now_day:        ds 1
now_month:      ds 1
now_year:       ds 1            ; 0 = 1980

probe_drive:    ds D_DIRECTORY+1 ; a device that no drive letter has
console_line:   ds 257
files:          ds MAX_FILES*F_LENGTH

                ds (0-$) & 0FFh
buffer_headers: ds MAX_BUFFERS*B_LENGTH
buffer_order:   ds MAX_BUFFERS  ; low bytes of the headers, last used first
buffer_count:   ds 1
                ds (0-$) & 0FFh
drives:         ds MAX_DRIVES*D_LENGTH
path_buffer:    ds 256
item_name:      ds 256
item_value:     ds 256
edit_line:      ds 256
history:        ds 256
ram_disk_segments: ds 256
variables_end:
        endlayout
buffers         equ PAGE_SIZE-MAX_BUFFERS*SECTOR_SIZE
        assert variables_end <= buffers, "the data segment is full"

; The store segment, seen through the window
BULK_SECTORS    equ 12          ; the largest FAT12 table
        layout WINDOW
bulk:           ds BULK_SECTORS*SECTOR_SIZE
segment_owners: ds MAX_MAPPERS*256
parent_handles: ds MAX_PROCESSES*MAX_HANDLES
environment:
        endlayout
ENVIRONMENT_LIMIT equ WINDOW+PAGE_SIZE
