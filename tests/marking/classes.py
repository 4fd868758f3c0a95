"""Set up a class for the tests of marking."""

from coursework.classroom import Classroom, write_key


def class_with_keys(folder, name):
    """Open the class whose list is in `folder`, and write each student's key to one set."""
    room = Classroom(folder)
    room.record(secret := room.secret(create=True))
    for student in room.students:
        write_key(room, secret, name, student)
    return room
