; The FarDOS shell: an ordinary program, which the kernel copies to 0100h at boot and again
; whenever another program ends. A routine may change AF, BC, DE and HL unless its banner says not.
;
; So that this is quick, the part in rare/ stays in the ROM until call_routine needs it.

        include <bios.inc>
        include <dos.inc>
        include <nextor.inc>
        include "../fardos/common/shell.asm"
        include "macros.asm"

        org TPA
        include "start.asm"
        include "levels.asm"
        include "session.asm"
        include "prompt.asm"
        include "system.asm"
        include "output.asm"
        include "text.asm"
        include "arguments.asm"
        include "expand.asm"
        include "redirect.asm"
        include "dispatch.asm"
        include "aliases.asm"
        include "program.asm"
        include "batch.asm"
        include "if.asm"
        include "sources.asm"
        include "dir.asm"
        include "copy.asm"
        include "type.asm"
        include "manage.asm"
        include "directories.asm"
        include "environment.asm"
        include "dates.asm"
        include "screen.asm"

commands:
wants_help = 0
        include "commands.asm"
        db 0
everyday_end:

        phase RARE
        include "rare/alias_command.asm"
        include "rare/editing.asm"
        include "rare/completion.asm"
        include "rare/variables.asm"
        include "rare/text_functions.asm"
        include "rare/file_functions.asm"
        include "rare/asking.asm"
        include "rare/drives.asm"
        include "rare/format.asm"
        include "rare/mapdrv.asm"
        include "rare/clock.asm"
        include "rare/machine.asm"
        include "rare/memory_command.asm"
        include "rare/saved_environment.asm"
        include "rare/help.asm"
loaded_aliases:                         ; ALIAS /L reads its file over what follows
        include "rare/server.asm"
        include "rare/long_names.asm"
        include "rare/server_copy.asm"
rare_end:
        dephase

        include "memory.asm"
