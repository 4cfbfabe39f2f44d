# sl-run-mpi and sl-steady-mpi, one program under two names, which alone needs PETSc and MPI.

MPI_CFLAGS = $(call once,MPI_CFLAGS,scripts/flags mpi-compile)
MPI_LIBS = $(call once,MPI_LIBS,scripts/flags mpi-link)
MPI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard mpi/*.c))
MPI_TOOL := $(BUILD)/bin/sl-run-mpi $(BUILD)/bin/sl-steady-mpi

.PHONY: mpi
mpi: all $(MPI_TOOL) ## build the tools for ranks too

# Once it is there, it is kept up to date, tested and installed with the others.
BUILT_MPI_TOOL := $(if $(wildcard $(MPI_TOOL)),$(MPI_TOOL))
all: $(BUILT_MPI_TOOL)

$(MPI_OBJECTS): FILE_CFLAGS = $(MPI_CFLAGS)
tidy/mpi/%: FILE_CFLAGS = $(MPI_CFLAGS)
$(MPI_OBJECTS): | need-mpi

$(MPI_TOOL): $(MPI_OBJECTS) $(LIBRARY)
	@mkdir -p $(@D)
	@echo "  LD $@"
	@$(LINK) $(MPI_LIBS)

-include $(MPI_OBJECTS:.o=.d)
