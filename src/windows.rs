//! Wraps the Windows calls for handles, users and job objects.

use std::{
    io,
    os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle},
    ptr::{null, null_mut},
};

use widestring::U16CStr;
use windows_sys::Win32::{
    Foundation::{HANDLE, HANDLE_FLAG_INHERIT, LocalFree, SetHandleInformation},
    Security::{Authorization::ConvertSidToStringSidW, GetTokenInformation, TOKEN_QUERY, TOKEN_USER, TokenUser},
    System::JobObjects::{
        AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_PROCESS_MEMORY,
        JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation, SetInformationJobObject,
    },
    System::Threading::{GetCurrentProcess, OpenProcess, OpenProcessToken, PROCESS_QUERY_LIMITED_INFORMATION},
};

pub fn succeeded(outcome: i32) -> io::Result<()> {
    if outcome == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// A child inherits every inheritable handle, and would hold our caller's pipe open. After this it gets only those that
/// it is given. Handles are small multiples of four, and those that we inherited cannot be listed in another way.
pub fn keep_handles_private() {
    for handle in (4..0x1_0000_usize).step_by(4) {
        // SAFETY: it only clears a flag, and fails for a number that is no handle.
        unsafe { SetHandleInformation(handle as HANDLE, HANDLE_FLAG_INHERIT, 0) };
    }
}

/// The security id of the user whom a process runs as.
pub fn user_of(pid: u32) -> io::Result<String> {
    // SAFETY: each handle is checked before it is owned. The buffer is aligned, and larger than any TOKEN_USER with its id.
    unsafe {
        let process = OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, 0, pid);
        succeeded(i32::from(!process.is_null()))?;
        let (process, mut token) = (OwnedHandle::from_raw_handle(process), null_mut());
        succeeded(OpenProcessToken(process.as_raw_handle(), TOKEN_QUERY, &mut token))?;
        let (token, mut buffer, mut length) = (OwnedHandle::from_raw_handle(token), [0_u64; 32], 0);
        let size = size_of_val(&buffer) as u32;
        succeeded(GetTokenInformation(
            token.as_raw_handle(),
            TokenUser,
            buffer.as_mut_ptr().cast(),
            size,
            &mut length,
        ))?;
        let mut text = null_mut();
        succeeded(ConvertSidToStringSidW((*buffer.as_ptr().cast::<TOKEN_USER>()).User.Sid, &mut text))?;
        let user = U16CStr::from_ptr_str(text).to_string_lossy();
        LocalFree(text.cast());
        Ok(user)
    }
}

/// Makes any allocation fail that would take this process past `bytes`.
pub fn limit_own_memory(bytes: usize) {
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION { ProcessMemoryLimit: bytes, ..Default::default() };
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_PROCESS_MEMORY;
    // SAFETY: it takes no argument, and its handle needs no closing.
    let _ = put_in_job(unsafe { GetCurrentProcess() }, &limits);
}

/// A new job with these limits, and with this process in it.
pub fn put_in_job(process: HANDLE, limits: &JOBOBJECT_EXTENDED_LIMIT_INFORMATION) -> io::Result<OwnedHandle> {
    // SAFETY: the job's handle is checked and has one owner, and `limits` outlives the call that reads it.
    unsafe {
        let job = CreateJobObjectW(null(), null());
        succeeded(i32::from(!job.is_null()))?;
        let (owned, size) = (OwnedHandle::from_raw_handle(job), size_of_val(limits) as u32);
        succeeded(SetInformationJobObject(
            job,
            JobObjectExtendedLimitInformation,
            std::ptr::from_ref(limits).cast(),
            size,
        ))?;
        succeeded(AssignProcessToJobObject(job, process))?;
        Ok(owned)
    }
}
