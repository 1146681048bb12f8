.class public Landroid/app/Activity;
.super Ljava/lang/Object;

.field protected title:Ljava/lang/String;

.method public constructor <init>()V
    .registers 1
    invoke-direct {p0}, Ljava/lang/Object;-><init>()V
    return-void
.end method

.method protected onStart()V
    .registers 2
    const-string v0, "untitled"
    iput-object v0, p0, Landroid/app/Activity;->title:Ljava/lang/String;
    return-void
.end method
