; The texts of the errors, and the question that a disk error leads to.
; Programs and batch files compare the texts, so they are the standard ones.

FIRST_SYSTEM_ERROR equ 40h

; _EXPLAIN
explain_call:
        ld a,b
        call find_message
        jr c,.give
        xor a
        ld (r_b),a
.give:
        ld de,(r_de)
        core string_to_user
        ret

; Out: HL = the text of error A, in RAM; carry if it had to be made up.
find_message:
        ld b,a
        ld hl,messages
.message:
        ld a,(hl)
        inc hl
        or a
        jr z,.unknown
        cp b
        jr z,.known
.skip:
        ld a,(hl)
        inc hl
        or a
        jr nz,.skip
        jr .message
.known:
        call .copy
        jr .end
.unknown:
        ld hl,.system
        ld a,b
        cp FIRST_SYSTEM_ERROR
        jr nc,.kind
        ld hl,.user
.kind:
        call .copy
        ld a,b
        call .decimal
        scf
.end:
        ld (hl),0
        ld hl,message
        ret
.copy:
        ld de,message
        ld a,(hl)
.letter:
        ld (de),a
        inc de
        inc hl
        ld a,(hl)
        or a
        jr nz,.letter
        ex de,hl
        ret
.decimal:
        ld c,-1
.ten:
        inc c
        sub 10
        jr nc,.ten
        push af
        ld a,c
        or a
        call nz,.decimal
        pop af
        add a,'0'+10
        ld (hl),a
        inc hl
        ret
.system:
        db "System error ",0
.user:
        db "User error ",0

; Asks what to do about disk_code on drive IY. In: C = ERROR_ flags. Out: A = an ANSWER_.
ask_about_error:
        push bc
        call .new_line
        ld a,(disk_code)
        call find_message
        call show_text
        pop bc
        ld hl,.reading
        bit 0,c
        jr z,.direction
        ld hl,.writing
.direction:
        call show_text
        ld a,(iy+D_NUMBER)
        add a,'A'-1
        bios CHPUT
        ld hl,.colon
        call show_text
.ask:
        ld hl,ASKING                    ; for FAR AGENT
        ld (ASKING_FLAG),hl
        ld hl,.two
        bit 1,c
        jr nz,.choices
        ld hl,.three
.choices:
        call show_text
        ld hl,0
        ld (ASKING_FLAG),hl
        push bc
        core wait_for_key
        pop bc
        cp CTRL_C
        jr nz,.key
        ld a,'A'
.key:
        cp ' '
        jr c,.shown
        bios CHPUT
.shown:
        push af
        call .new_line
        pop af
        and ~('a'-'A')
        ld b,a
        cp 'A'
        ld a,ANSWER_ABORT
        ret z
        ld a,b
        cp 'R'
        ld a,ANSWER_RETRY
        ret z
        ld a,b
        cp 'I'
        jr nz,.ask
        bit 1,c
        jr nz,.ask
        ld a,ANSWER_IGNORE
        ret
.new_line:
        xor a
        ld (column),a
        ld hl,.colon+1
        jr show_text
.reading:
        db " reading drive ",0
.writing:
        db " writing drive ",0
.colon:
        db ":\r\n",0
.two:
        db "Abort or Retry (A/R)? ",0
.three:
        db "Abort, Retry or Ignore (A/R/I)? ",0

; Prints the text at HL on the screen. Keeps BC.
show_text:
        ld a,(hl)
        or a
        ret z
        bios CHPUT
        inc hl
        jr show_text

messages:
        db E_NCOMP,"Incompatible disk",0
        db E_WRERR,"Write error",0
        db E_DISK,"Disk error",0
        db E_NRDY,"Not ready",0
        db E_VERFY,"Verify error",0
        db E_DATA,"Data error",0
        db E_RNF,"Sector not found",0
        db E_WPROT,"Write protected disk",0
        db E_UFORM,"Unformatted disk",0
        db E_NDOS,"Not a DOS disk",0
        db E_WDISK,"Wrong disk",0
        db E_WFILE,"Wrong disk for file",0
        db E_SEEK,"Seek error",0
        db E_IFAT,"Bad file allocation table",0
        db E_IFORM,"Cannot format this drive",0
        db E_INTER,"Internal error",0
        db E_NORAM,"Not enough memory",0
        db E_IBDOS,"Invalid MSX-DOS call",0
        db E_IDRV,"Invalid drive",0
        db E_IFNM,"Invalid filename",0
        db E_IPATH,"Invalid pathname",0
        db E_PLONG,"Pathname too long",0
        db E_NOFIL,"File not found",0
        db E_NODIR,"Directory not found",0
        db E_DRFUL,"Root directory full",0
        db E_DKFUL,"Disk full",0
        db E_DUPF,"Duplicate filename",0
        db E_DIRE,"Invalid directory move",0
        db E_FILRO,"Read only file",0
        db E_DIRNE,"Directory not empty",0
        db E_IATTR,"Invalid attributes",0
        db E_DOT,"Invalid . or .. operation",0
        db E_SYSX,"System file exists",0
        db E_DIRX,"Directory exists",0
        db E_FILEX,"File exists",0
        db E_FOPEN,"File is already in use",0
        db E_OV64K,"Cannot transfer above 64k",0
        db E_FILE,"File allocation error",0
        db E_EOF,"End of file",0
        db E_ACCV,"File access violation",0
        db E_IPROC,"Invalid process id",0
        db E_NHAND,"No spare file handles",0
        db E_IHAND,"Invalid file handle",0
        db E_NOPEN,"File handle not open",0
        db E_IDEV,"Invalid device operation",0
        db E_IENV,"Invalid environment string",0
        db E_ELONG,"Environment string too long",0
        db E_IDATE,"Invalid date",0
        db E_ITIME,"Invalid time",0
        db E_RAMDX,"RAM disk (drive H:) already exists",0
        db E_NRAMD,"RAM disk does not exist",0
        db E_HDEAD,"File handle has been deleted",0
        db E_ISBFN,"Invalid sub-function number",0
        db E_IFCB,"Invalid File Control Block",0
        db E_IDRVR,"Invalid disk driver",0
        db E_IDEVL,"Invalid device or logical unit",0
        db E_IPART,"Invalid partition number",0
        db E_PUSED,"Partition is already in use",0
        db E_FMNT,"File is mounted",0
        db E_BFSZ,"Bad file size",0
        db E_ICLUS,"Invalid cluster number or sequence",0
        db E_STOP,"Ctrl-STOP pressed",0
        db E_CTRLC,"Ctrl-C pressed",0
        db E_ABORT,"Disk operation aborted",0
        db E_OUTERR,"Error on standard output",0
        db E_INERR,"Error on standard input",0
        db E_BADCOM,"Wrong version of command",0
        db E_BADCM,"Unrecognized command",0
        db E_BUFUL,"Command too long",0
        db E_IPARM,"Invalid parameter",0
        db E_INP,"Too many parameters",0
        db E_NOPAR,"Missing parameter",0
        db E_IOPT,"Invalid option",0
        db E_BADNO,"Invalid number",0
        db E_NOHELP,"File for HELP not found",0
        db E_BADVER,"Wrong version of MSX-DOS",0
        db E_NOCAT,"Cannot concatenate destination file",0
        db E_BADEST,"Cannot create destination file",0
        db E_COPY,"File cannot be copied onto itself",0
        db E_OVDEST,"Cannot overwrite previous destination file",0
        db 7Fh,"Insert MSX-DOS2 disk in drive ",7,":",0 ; these two are for shells
        db 7Eh,"Press any key to continue... ",0
        db 0
