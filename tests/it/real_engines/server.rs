//! A web server on the loopback address. GET reads a folder's file, and POST writes one.

use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};

/// It runs until the tests end.
pub fn serve(folder: PathBuf) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let folder = folder.clone();
            std::thread::spawn(move || answer(&stream, &folder));
        }
    });
    address
}

fn answer(mut stream: &TcpStream, folder: &Path) -> io::Result<()> {
    let mut reader = BufReader::new(stream);
    let head: Vec<_> =
        reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let mut request = head.first().map_or("", String::as_str).split(' ');
    let method = request.next().unwrap_or_default();
    let name = request.next().unwrap_or_default().trim_start_matches('/');
    if name.contains("..") {
        return Ok(());
    }
    let path = folder.join(name);

    if method == "POST" {
        let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: "));
        let mut body = vec![0; length.and_then(|length| length.parse().ok()).unwrap_or(0)];
        reader.read_exact(&mut body)?;
        // The test polls for a file, so it must appear whole.
        let partial = path.with_extension("partial");
        fs::write(&partial, body)?;
        fs::rename(partial, &path)?;
        return stream.write_all(b"HTTP/1.0 204 No Content\r\n\r\n");
    }
    let Ok(body) = fs::read(&path) else {
        return stream.write_all(b"HTTP/1.0 404 Not Found\r\n\r\n");
    };
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html",
        Some("js") => "text/javascript",
        _ => "application/octet-stream",
    };
    write!(stream, "HTTP/1.0 200 OK\r\nContent-Type: {content_type}\r\n\r\n")?;
    stream.write_all(&body)
}
