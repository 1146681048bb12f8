# Breaks a rule, so the VM would throw VerifyError.
.class public Lexample/Broken;
.super Ljava/lang/Object;

.method public static name()Ljava/lang/String;
    .registers 1
    const/16 v0, 42
    return-object v0    # a number is not a String
.end method
