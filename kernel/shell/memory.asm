; The shell's memory.
;
;   page 0  the everyday code, and what one command works with
;   page 1  the shell's own segment: what outlives a program
;   page 2  the rare code, or else the buffer for transfers, which goes on up to the stack

LINE_SIZE       equ 256         ; with the final zero
TYPED_LENGTH    equ 127
PATH_LENGTH     equ 127
PATH_SIZE       equ PATH_LENGTH+17 ; with room to add a backslash and a name
DIRECTORY_SIZE  equ 3+64        ; drive, colon, backslash and what _GETCD gives
OUTPUT_SIZE     equ 512
STACK_SIZE      equ 512         ; at the top of the TPA, where the BIOS needs it
SECTOR_SIZE     equ 512
USUAL_HISTORY   equ 1024
MOST_HISTORY    equ 4095
MAX_GOSUBS      equ 8
MAX_IFFS        equ 16

SEGMENT         equ 4000h
SEGMENT_END     equ 8000h
RARE            equ 8000h
buffer          equ RARE

; A batch file or a COMMAND2 command runs in a level of its own, while the one that started it waits.
LEVEL_TOP       equ 0
LEVEL_PROMPT    equ 1
LEVEL_COMMAND   equ 2
LEVEL_BATCH     equ 3
MAX_DEPTH       equ 12

        layout SEGMENT
state:
depth:          ds 1
last_error:     ds 1
exiting:        ds 1            ; EXIT is closing levels; 2 once it has closed a batch file
expansions:     ds 1            ; of aliases, since the last line was read
previous_directory: ds DIRECTORY_SIZE
search_file:    ds FIB_LENGTH   ; of @FFIRST; in use if its mark is set
search_count:   ds 2
search_bytes:   ds 4
history_size:   ds 2
history_end:    ds 2
history_at:     ds 2            ; the line that cursor down shows
aliases_end:    ds 2
level:
level_kind:     ds 1
shell_depth:    ds 1            ; COMMAND2 commands that are under way
level_base:     ds 2            ; what waiting levels have on the stack begins here
stack_top:      ds 2            ; from here to level_base is a batch file's text
forked:         ds 1            ; a command is running, as a child of `process`
process:        ds 1
appending:      ds 1
pipe_in:        ds FIB_LENGTH   ; in use if its mark is set
pipe_out:       ds FIB_LENGTH
batch_file:     ds FIB_LENGTH   ; likewise
batch_progress:
batch_position: ds 4
iff_depth:      ds 1
skipping:       ds 1            ; the depth of the IFF that has turned commands off, or 0
gosub_depth:    ds 1
PROGRESS_SIZE   equ $-batch_progress
gosub_positions: ds MAX_GOSUBS*4
LEVEL_FIELDS    equ $-level
level_texts:
later_commands: ds LINE_SIZE    ; of the current line, not yet expanded
later_stages:   ds LINE_SIZE    ; of the current pipe
output_name:    ds LINE_SIZE
batch_arguments: ds LINE_SIZE
LEVEL_TEXTS     equ ($-level_texts)/LINE_SIZE
LEVEL_SIZE      equ $-level
STATE_SIZE      equ $-state
history:        ds MOST_HISTORY ; texts, the newest last
; Aliases grow up from here, and the stack of levels down from the end. COPY queues files between them.
aliases:
        endlayout

        layout everyday_end
variables:
mapper_routines: ds 2
program_segment: ds 1           ; what page 1 holds for a program
has_rare:       ds 1            ; the rare code is in its place
quiet:          ds 1            ; a disk error returns to the caller
batch_open:     ds 1            ; the handle of the batch file while it is read
in_prompt:      ds 1            ; stays set if the prompt fails
output_length:  ds 2
output_handle:  ds 1

; What each command starts with as zeros
per_command:
capturing:      ds 1            ; output is a text being put together
bad_expansion:  ds 1
function_sp:    ds 2            ; not zero: an error only ends a %@ function
is_basic:       ds 1            ; the command names a BASIC program
page_rows:      ds 1            ; not zero: pause after this many
page_columns:   ds 1
row:            ds 1
column:         ds 1
options:        ds 1
item_error:     ds 1            ; of a file that the command went on after
redirected:     ds 1
verify_was_off: ds 1
several:        ds 1            ; the sources may be more than one file
copies_here:    ds 1            ; the server cannot copy between these drives
want_directories: ds 1
file_count:     ds 2
byte_count:     ds 4
attributes_on:  ds 1
attributes_off: ds 1
previous_target: ds FIB_LENGTH
PER_COMMAND_SIZE equ $-per_command
CLEARED_SIZE    equ $-variables

cause:          ds 1            ; the error behind last_error, or 0
arguments:      ds 2            ; where parsing has got to
option_letters: ds 2
command_start:  ds 2
input_name:     ds PATH_SIZE
command:        ds LINE_SIZE
line_header:    ds EDIT_HEADER
line:           ds 2+LINE_SIZE
prompt_text:    ds LINE_SIZE
argument:       ds LINE_SIZE    ; of a %@ function
value:          ds LINE_SIZE    ; of an environment item
name:           ds LINE_SIZE
scratch:        ds LINE_SIZE+PATH_SIZE

path_flags:     ds 1            ; of the last path taken
path_drive:     ds 1
path_item:      ds 2
path_end:       ds 2

next_source:    ds 2
source:         ds PATH_SIZE
source_options: ds 1
source_found:   ds 1            ; `found` already holds the first match
search_error:   ds 1            ; of looking for a program in the current directory
action:         ds 2
found:          ds FIB_LENGTH
target:         ds PATH_SIZE
target_options: ds 1
target_file:    ds FIB_LENGTH
source_handle:  ds 1
target_handle:  ds 1
queue_end:      ds 2

date_order:     ds 3            ; the letters Y, M and D
twelve_hours:   ds 1
fields:         ds 8            ; the words of a date or time being read
screen_width:   ds 1
dir_column:     ds 1
mapped_drive:   ds 1            ; 0 = A:
partitions_left: ds 1

path_item_name: ds 2            ; PATH or CDPATH
command_directory: ds DIRECTORY_SIZE ; where CD began
is_braced:      ds 1            ; IF's last text was in braces
pushed:         ds 2            ; the top of the stack while a level is set aside
is_recalled:    ds 1            ; the line being edited came from history_at
tab_start:      ds 1            ; where the name that TAB has put in the line begins
tab_pass:       ds 2
output:         ds OUTPUT_SIZE
        assert $ <= SEGMENT, "the variables must stay visible beside the segment"
        endlayout
