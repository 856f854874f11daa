; FAR COPY. The server copies what lies on its drives, and FAR the rest.

PATH_ROOM       equ 128+2               ; a whole command line, and a backslash
WHOLE_PATH_ROOM equ 64+13

        layout program_end
source_path:    ds PATH_ROOM
target_path:    ds PATH_ROOM
source_file:    ds FIB_LENGTH
target_file:    ds FIB_LENGTH
source_whole:   ds WHOLE_PATH_ROOM
source_item:    ds 2                    ; where the file's name is in that
target_whole:   ds WHOLE_PATH_ROOM
are_several:    ds 1
source_handle:  ds 1
target_handle:  ds 1
copy_request:   ds 3+2*(7+WHOLE_PATH_ROOM)
piece:
        endlayout
PIECE           equ (variables-piece)&~(BLOCK_SIZE-1)

copy_files:
        ld de,source_path
        call take_path
        jp z,usage
        ld de,target_path
        call take_path
        call no_arguments
        call is_dos_1
        ld hl,.needs_dos_2_text
        jp c,fail
        ld de,target_path
        call open_if_directory
        ld de,source_path
        call open_if_directory
        sbc a,a
        ld (are_several),a
        ld de,source_path
        ld ix,source_file
        ld b,0
        DOS _FFIRST
        call check
        ld de,source_whole
        DOS _WPATH
        ld (source_item),hl
.file:  call copy_file
        ld ix,source_file
        DOS _FNEXT
        cp E_NOFIL
        ret z
        call check
        jr .file
.needs_dos_2_text:
        db "FAR COPY needs MSX-DOS 2 or Nextor.\r\n"
        db "Use COPY.",0

; Copies the word at HL to DE. Out: Z if there is none; HL = the next word.
take_path:
        ld b,e
.letter:
        ld a,(hl)
        cp " "+1
        jr c,.ended
        ld (de),a
        inc hl
        inc de
        jr .letter
.ended: xor a
        ld (de),a
        call skip_spaces
        ld a,e
        cp b
        ret

; Adds a backslash to the path at DE if it names one directory.
; Out: carry set if it may stand for several files. Changes all.
open_if_directory:
        push de
        ld b,0
        DOS _PARSE                      ; B = flags, DE = the path's end
        pop hl
        ld a,b
        and PARSED_NAME|PARSED_EXT
        scf
        ret z
        ld a,b
        and PARSED_WILD
        scf
        ret nz
        push de
        ex de,hl
        ld ix,target_file
        ld b,ATTR_DIRECTORY|ATTR_HIDDEN
        DOS _FFIRST
        pop hl
        or a
        ret nz
        ld a,(target_file+FIB_ATTR)
        and ATTR_DIRECTORY
        ret z
        ld (hl),"\\"
        inc hl
        ld (hl),0
        scf
        ret

; While the source is open, the kernel will not let the target replace it.
copy_file:
        ld de,source_file
        ld a,OPEN_NO_WRITE
        DOS _OPEN
        call check
        ld a,b
        ld (source_handle),a
        ld hl,source_file+FIB_NAME
        push hl
        ld a,(are_several)
        or a
        call nz,print_line
        pop hl
        ld de,(source_item)
        ld bc,FIB_ATTR-FIB_NAME
        ldir
        ld hl,source_file               ; its name fills the target's wildcards
        ld de,target_file
        ld c,FIB_LENGTH
        ldir
        ld de,target_path
        ld ix,target_file
        DOS _FNEW                       ; B = 0
        call check
        call copy_on_server
        call nz,copy_here
        ld a,(source_handle)
close_handle:
        ld b,a
        DOS _CLOSE
        jp check

; Out: Z if the file is copied
copy_on_server:
        ld de,target_whole
        DOS _WPATH
        or a
        ret nz
        ex de,hl                        ; Nextor leaves the wildcards in the last item
        ld hl,target_file+FIB_NAME
        ld bc,FIB_ATTR-FIB_NAME
        ldir
        ld ix,source_file
        ld hl,source_whole
        ld de,copy_request+3
        call .locate
        ret nz
        ld ix,target_file
        ld hl,target_whole
        call .locate
        ret nz
        ld hl,-copy_request
        add hl,de
        ld a,MAX_PAYLOAD
        cp l
        ret c                           ; not Z
        push hl                         ; (SP) = the request's length
        ld b,h
        ld c,l
        ld hl,copy_request
        ld de,request
        ldir
        ld a,1
        ld (request+2),a                ; the copy keeps the time
        ld a,(source_file+FIB_DRIVE)
        ld d,b
        call .flush
        ld a,(target_file+FIB_DRIVE)
        ld d,0FFh
        call .flush
        ld hl,0
.step:  ld (request),hl
        pop bc
        push bc
        ld b,c
        ld a,OP_COPY
        call try_to_ask
        ld hl,(reply)
        cp RESULT_MISSING
        jr z,.step
        pop bc
        or a
        ret

; In: A = drive, D = not 0 to empty its buffers
.flush: ld b,a
        DOS _FLUSH
        jp check

; Adds the file of block IX, whose whole path is at HL, to the request at DE.
; Out: Z if the server has it, with DE after it
.locate:
        ld a,(ix+FIB_ATTR)
        and ATTR_DEVICE
        ret nz
        push hl
        push de
        ld b,(ix+FIB_DRIVE)
        ld d,0FFh                       ; only asks
        DOS _ASSIGN
        ld hl,0                         ; a guest's volume begins at sector 0
        ld (information+DRIVE_START),hl
        ld (information+DRIVE_START+2),hl
        ld a,d
        dec a
        call find_device
        pop de
        pop hl
        ret nz
        push hl
        ld hl,driver_role
        or (hl)
        ld (de),a
        inc de
        ld hl,information+DRIVE_START
        ld bc,4
        ldir
        pop hl
        xor a
        rept 2                          ; the path begins at the root
        ld (de),a
        inc de
        endr
.letter:
        ld a,(hl)
        ldi
        or a
        jr nz,.letter
        ret

copy_here:
        ld de,target_file
        ld a,OPEN_NO_READ
        DOS _OPEN
        call check
        ld a,b
        ld (target_handle),a
.piece: ld a,(source_handle)
        ld c,_READ
        ld hl,PIECE
        call .move
        cp E_EOF
        jr z,.done
        or a
        jr nz,.failed
        ld a,(target_handle)
        ld c,_WRITE
        call .move
        or a
        jr z,.piece
.failed:
        push af
        ld a,(target_handle)
        ld b,a
        DOS _HDELETE
        pop af
        jp check
.done:  ld a,(target_handle)
        push af
        ld b,a
        ld ix,(source_file+FIB_TIME)
        ld hl,(source_file+FIB_DATE)
        ld a,1
        DOS _HFTIME
        pop af
        jp close_handle
.move:  ld b,a
        ld de,piece
        jp BDOS
