; The long names of DIR /L, which the FarDrive server knows.

; In: scratch = the directory, with its drive.
open_long_names:
        xor a
        ld (has_names),a
        ld a,(path_drive)
        call find_on_server
        ret nz
        ld a,(server_device)
        ld (server_request+2),a
        ld a,(EXPTBL)
        ld hl,IDBYT0
        call RDSLT
        ei
        ld (server_request+1),a
        ld a,BROWSE_DIRECTORY
        ld hl,scratch
        ld de,server_request+3
        call ask_about_names
        ret nz
        dec a
        ld (has_names),a
        ret

; Prints `found` with its long name in place of its date.
list_long:
        ld c,NAME_AND_SIZE
        call print_entry
        test has_names
        jp z,new_line
        ld a,BROWSE_NAME
        ld hl,found+FIB_NAME
        ld de,server_request+1
        call ask_about_names
        jp nz,fail_not_ready
        ld hl,server_reply
        ld c,b
        ld b,a
        add hl,bc
        ld (hl),a
        or c
        jp z,new_line
        add a,NAME_AND_SIZE+2
        jr c,.below
        ld hl,screen_width
        cp (hl)
        jr c,.name
.below: say "\r\n "
.name:  say " "
        ld hl,server_reply
        jp print_line

fail_not_ready:
        ld a,E_NRDY
        jp fail

; In: A = step, HL = a text to put at DE in the request.
; Out: Z, A = 0 and B = the length of server_reply, if the server has answered.
ask_about_names:
        ld (server_request),a
        call copy_text
        ld a,OP_BROWSE
        jp ask_server
