"""What generated programs know of the core library."""
from dexfile import ABSTRACT, FINAL, INTERFACE, OBJECT, PROTECTED, PUBLIC, STATIC, FieldId, MethodId


def lang(*names):
    return [f"Ljava/lang/{name};" for name in names]


PRIMITIVES = list("ZBSCIIFJD")
STRING, THROWABLE, MATH = lang("String", "Throwable", "Math")
LIST, ARRAY_LIST, MISSING = "Ljava/util/List;", "Ljava/util/ArrayList;", "Lnowhere/Missing;"
EXCEPTIONS = [THROWABLE, *lang("Exception", "RuntimeException", "Error"), "Ljava/io/IOException;"]
CORE_CLASSES = [OBJECT, OBJECT, ARRAY_LIST, "Ljava/util/AbstractList;", *lang("Exception", "Number")]
CORE_INTERFACES = [*lang("Runnable", "Cloneable", "CharSequence"), "Ljava/io/Serializable;", LIST]
CORE_TYPES = [STRING, THROWABLE, *CORE_CLASSES, *CORE_INTERFACES]
ODD_SUPERS = lang("String", "AbstractStringBuilder", "ref/Reference", "ref/WeakReference", "Enum", "Runnable", "Thread")
DUPLICATES = ["Ljava/util/Stack;", "Ljava/util/Observer;", "Ljava/util/Random;"]

CORE_FIELDS = [
    (FieldId("Ljava/util/AbstractList;", "modCount", "I"), PROTECTED),
    (FieldId("Ljava/io/StreamTokenizer;", "nval", "D"), PUBLIC),
    (FieldId("Ljava/io/StreamTokenizer;", "sval", STRING), PUBLIC),
    (FieldId("Ljava/io/InterruptedIOException;", "bytesTransferred", "I"), PUBLIC),
    (FieldId("Ljava/lang/Long;", "MAX_VALUE", "J"), PUBLIC | STATIC | FINAL),
    (FieldId("Ljava/io/ObjectOutputStream;", "TC_NULL", "B"), PUBLIC | STATIC | FINAL),
]
CORE_METHODS = [
    (MethodId(OBJECT, "hashCode", "I"), PUBLIC),
    (MethodId(OBJECT, "equals", "Z", (OBJECT,)), PUBLIC),
    (MethodId("[I", "clone", OBJECT), PUBLIC),
    (MethodId(STRING, "length", "I"), PUBLIC),
    (MethodId(STRING, "charAt", "C", ("I",)), PUBLIC),
    (MethodId(STRING, "equals", "Z", (OBJECT,)), PUBLIC),
    (MethodId(STRING, "valueOf", STRING, ("[C",)), PUBLIC | STATIC),
    (MethodId(MATH, "abs", "J", ("J",)), PUBLIC | STATIC),
    (MethodId(MATH, "min", "I", ("I", "I")), PUBLIC | STATIC),
    (MethodId(MATH, "pow", "D", ("D", "D")), PUBLIC | STATIC),
    (MethodId("Ljava/lang/StrictMath;", "sqrt", "D", ("D",)), PUBLIC | STATIC),
    (MethodId("Ljava/lang/Float;", "floatToIntBits", "I", ("F",)), PUBLIC | STATIC),
    (MethodId("Ljava/lang/StringBuilder;", "length", "I"), PUBLIC),
    (MethodId(ARRAY_LIST, "get", OBJECT, ("I",)), PUBLIC),
    (MethodId("Ljava/util/AbstractList;", "size", "I"), PUBLIC | ABSTRACT),
    (MethodId(LIST, "size", "I"), PUBLIC | ABSTRACT | INTERFACE),
    (MethodId("Ljava/lang/Runnable;", "run"), PUBLIC | ABSTRACT | INTERFACE),
]
