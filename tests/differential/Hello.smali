# Goes wrong unless field offsets, vtable slots, inline numbers and register maps are those that the VM expects.
.class public LHello;
.super Ljava/util/ArrayList;

.field private volatile total:J
.field private count:I
.field private final word:Ljava/lang/String;

.method public constructor <init>()V
    .registers 4
    invoke-direct {p0}, Ljava/util/ArrayList;-><init>()V
    const-string v0, "quickened"
    iput-object v0, p0, LHello;->word:Ljava/lang/String;
    invoke-virtual {v0}, Ljava/lang/String;->length()I
    move-result v1
    iput v1, p0, LHello;->count:I
    const-wide/16 v1, -42
    invoke-static {v1, v2}, Ljava/lang/Math;->abs(J)J
    move-result-wide v1
    iput-wide v1, p0, LHello;->total:J
    return-void
.end method

.method public toString()Ljava/lang/String;
    .registers 4
    iget-object v0, p0, LHello;->word:Ljava/lang/String;
    invoke-virtual {p0, v0}, LHello;->add(Ljava/lang/Object;)Z
    new-instance v0, Ljava/lang/StringBuilder;
    invoke-super {p0}, Ljava/util/ArrayList;->toString()Ljava/lang/String;
    move-result-object v1
    invoke-direct {v0, v1}, Ljava/lang/StringBuilder;-><init>(Ljava/lang/String;)V
    invoke-static {}, Ljava/lang/Runtime;->getRuntime()Ljava/lang/Runtime;
    move-result-object v1
    invoke-virtual {v1}, Ljava/lang/Runtime;->gc()V
    iget v1, p0, LHello;->count:I
    invoke-virtual {v0, v1}, Ljava/lang/StringBuilder;->append(I)Ljava/lang/StringBuilder;
    iget-wide v1, p0, LHello;->total:J
    invoke-virtual {v0, v1, v2}, Ljava/lang/StringBuilder;->append(J)Ljava/lang/StringBuilder;
    invoke-virtual {v0}, Ljava/lang/Object;->toString()Ljava/lang/String;
    move-result-object v0
    return-object v0
.end method

.method public static main([Ljava/lang/String;)V
    .registers 3
    sget-object v0, Ljava/lang/System;->out:Ljava/io/PrintStream;
    new-instance v1, LHello;
    invoke-direct {v1}, LHello;-><init>()V
    invoke-virtual {v0, v1}, Ljava/io/PrintStream;->println(Ljava/lang/Object;)V
    return-void
.end method
