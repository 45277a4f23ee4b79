// Stand-ins for the parts of Windows that Wine lacks. wine_test.go builds each under its own name.
#include <windows.h>
#include <wchar.h>

#define EXPORT __declspec(dllexport)

#if defined(BUILD_bcryptprimitives) // Go's runtime needs it, and Wine 8 has none

BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG length);

EXPORT BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T length) { return SystemFunction036(data, length); }

#elif defined(BUILD_cfgmgr32) // lists a keyboard, and the file that ADAPTER names

static const WCHAR keyboard[] = L"\\\\?\\HID#VID_046D&PID_C31C&MI_00#7&11223344&0&0000#{4d1e55b2}";

EXPORT DWORD WINAPI CM_Get_Device_Interface_List_SizeW(ULONG *length, GUID *class, WCHAR *id, ULONG flags) {
	*length = 1024;
	return 0;
}

EXPORT DWORD WINAPI CM_Get_Device_Interface_ListW(GUID *class, WCHAR *id, WCHAR *list, ULONG length, ULONG flags) {
	if (class->Data1 == 0x4d1e55b2) {
		wcscpy(list, keyboard);
		GetEnvironmentVariableW(L"ADAPTER", list + ARRAYSIZE(keyboard), length - ARRAYSIZE(keyboard) - 1);
	}
	return 0;
}

#elif defined(BUILD_hid) // takes any open file for a C-Media chip

EXPORT BOOLEAN WINAPI HidD_GetProductString(HANDLE device, WCHAR *name, ULONG bytes) {
	wcsncpy(name, L"USB PnP Sound Device", bytes / sizeof *name);
	return TRUE;
}

EXPORT BOOLEAN WINAPI HidD_GetAttributes(HANDLE device, ULONG *attributes) {
	return attributes[0] == 12 && GetFileType(device) != FILE_TYPE_UNKNOWN;
}

#elif defined(BUILD_explorer) // runs a command line as the child of a program named explorer.exe

int main(int argc, char **argv) {
	STARTUPINFOA startup = {sizeof startup};
	PROCESS_INFORMATION child;
	DWORD status = 125;
	if (CreateProcessA(NULL, argv[1], NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child)) {
		WaitForSingleObject(child.hProcess, INFINITE);
		GetExitCodeProcess(child.hProcess, &status);
	}
	return status;
}

#endif
