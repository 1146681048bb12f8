# Calls a method that this system lacks. That is no fault: the VM verifies the class again at first use.
.class public Lexample/Newer;
.super Ljava/lang/Object;

.method public static finish(Landroid/app/Activity;I)V
    .registers 3
    const/16 v0, 21
    if-lt p1, v0, :done
    invoke-virtual {p0}, Landroid/app/Activity;->finishAndRemoveTask()V
    :done
    return-void
.end method
