//! A scene that threads can share. A frame under way keeps the scene as it was when it began.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::{PyKeyError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use twinframe::{Arrays, LoadOptions};

use crate::convert::{Matrix, raise, respell, rows, selector};
use crate::image::Image;
use crate::work::{self, lock};

#[pyclass(frozen, module = "twinframe._twinframe")]
pub struct Scene(Mutex<Arc<twinframe::Scene>>);

#[derive(FromPyObject)]
enum Node {
    Name(String),
    Id(u32),
}

#[derive(FromPyObject)]
enum Model {
    Contents(PyBackedBytes),
    File(PathBuf),
}

impl Node {
    fn id_in(&self, scene: &twinframe::Scene) -> PyResult<u32> {
        let missing = |how| PyKeyError::new_err(format!("the scene has no node {how}"));
        match *self {
            Self::Name(ref name) => {
                scene.node_id(name).ok_or_else(|| missing(format!("named {name:?}")))
            }
            Self::Id(id) => scene.pose(id).map(|_| id).map_err(|_| missing(format!("of id {id}"))),
        }
    }
}

impl Scene {
    fn of(scene: twinframe::Scene) -> Self {
        Self(Mutex::new(Arc::new(scene)))
    }

    /// Only for the owner of a [`work::Call`], and not on a pool's thread.
    pub fn present(&self) -> Arc<twinframe::Scene> {
        lock(&self.0).clone()
    }

    /// For what does not pose the scene, and so needs no pool.
    fn read<T: Send>(
        &self,
        py: Python<'_>,
        node: Node,
        read: impl FnOnce(&twinframe::Scene, u32) -> twinframe::Result<T> + Send,
    ) -> PyResult<T> {
        work::alone(py, || {
            let scene = self.present();
            read(&scene, node.id_in(&scene)?).map_err(raise)
        })
    }

    /// Changes the scene, on the pool. The lock is taken outside it, since a pool's thread that
    /// held it could take up another change to the same scene while it waits.
    fn change(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut twinframe::Scene) -> PyResult<()> + Send,
    ) -> PyResult<()> {
        work::alone(py, || {
            let mut held = lock(&self.0);
            let scene = Arc::make_mut(&mut held);
            work::shared_pool()?.install(|| change(scene))
        })
    }
}

#[pymethods]
impl Scene {
    #[new]
    fn new(py: Python<'_>) -> PyResult<Self> {
        work::alone(py, || Ok(Self::of(twinframe::Scene::default())))
    }

    #[staticmethod]
    fn builtin(py: Python<'_>) -> PyResult<Self> {
        work::pooled(py, || Ok(Self::of(twinframe::Scene::builtin())))
    }

    #[staticmethod]
    fn load(
        py: Python<'_>,
        model: Model,
        model_up: Option<&str>,
        scene: Option<Bound<'_, PyAny>>,
        variant: Option<Bound<'_, PyAny>>,
        allow_outside_files: bool,
    ) -> PyResult<Self> {
        let mut options = LoadOptions::default();
        options.model_up = model_up.map(str::parse).transpose().map_err(raise)?;
        options.scene = selector("scene", scene)?;
        options.variant = selector("variant", variant)?;
        options.allow_outside_files = allow_outside_files;
        work::pooled(py, || {
            let scene = match &model {
                Model::File(path) => twinframe::Scene::load_with(path, &options),
                Model::Contents(data) => twinframe::Scene::from_bytes("the model", data, &options),
            };
            scene.map(Self::of).map_err(raise)
        })
    }

    /// The keys of `lists` and `maps` are the names of the library's fields.
    #[staticmethod]
    #[expect(clippy::too_many_arguments, reason = "they are the parts of a mesh")]
    fn from_arrays(
        py: Python<'_>,
        name: &str,
        lists: HashMap<String, PyBackedBytes>,
        maps: HashMap<String, Py<Image>>,
        color: Option<[f32; 4]>,
        metallic: Option<f32>,
        roughness: Option<f32>,
        emissive: Option<[f32; 3]>,
        one_sided: bool,
    ) -> PyResult<Self> {
        let list = |key: &str| lists.get(key).map_or(&[][..], |bytes| bytes);
        let map = |key: &str| maps.get(key).map(|image| &image.get().0);
        work::pooled(py, || {
            let (vertices, faces) = (rows(list("vertices")), rows(list("faces")));
            let (normals, uvs) = (rows(list("normals")), rows(list("uvs")));
            let colors = ["vertex_colors", "face_colors"].map(|key| rows(list(key)));
            let mut arrays = Arrays::default();
            (arrays.name, arrays.vertices, arrays.faces) = (name, &vertices, &faces);
            (arrays.normals, arrays.uvs) = (&normals, &uvs);
            (arrays.vertex_colors, arrays.face_colors) = (&colors[0], &colors[1]);
            (arrays.color, arrays.emissive) = (color, emissive);
            (arrays.metallic, arrays.roughness) = (metallic, roughness);
            arrays.one_sided = one_sided;
            arrays.texture = map("texture");
            arrays.normal_map = map("normal_map");
            arrays.metallic_roughness_map = map("metallic_roughness_map");
            arrays.occlusion_map = map("occlusion_map");
            arrays.emissive_map = map("emissive_map");
            twinframe::Scene::from_arrays(&arrays).map(Self::of).map_err(raise)
        })
    }

    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        work::alone(py, || Ok(Self(Mutex::new(self.present()))))
    }

    fn add(&self, py: Python<'_>, other: &Self, name: &str, pose: Matrix) -> PyResult<u32> {
        work::alone(py, || {
            let other = other.present();
            Arc::make_mut(&mut lock(&self.0)).add(&other, name, pose).map_err(raise)
        })
    }

    fn set_pose(&self, py: Python<'_>, node: Node, pose: Matrix) -> PyResult<()> {
        work::alone(py, || {
            let mut scene = lock(&self.0);
            let id = node.id_in(&scene)?;
            Arc::make_mut(&mut scene).set_pose(id, pose).map_err(raise)
        })
    }

    fn set_vertices(
        &self,
        py: Python<'_>,
        node: Node,
        vertices: &[u8],
        normals: &[u8],
    ) -> PyResult<()> {
        self.change(py, |scene| {
            scene.set_vertices(node.id_in(scene)?, &rows(vertices), &rows(normals)).map_err(raise)
        })
    }

    fn set_time(
        &self,
        py: Python<'_>,
        seconds: f64,
        animation: Option<Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let animation = selector("animation", animation)?;
        self.change(py, |scene| scene.set_time(animation.as_ref(), seconds).map_err(raise))
    }

    fn pose(&self, py: Python<'_>, node: Node) -> PyResult<Matrix> {
        self.read(py, node, |scene, id| scene.pose(id))
    }

    fn ids(&self, py: Python<'_>, node: Node) -> PyResult<Vec<u32>> {
        self.read(py, node, |scene, id| scene.ids_under(id))
    }

    fn vertices(&self, py: Python<'_>, node: Node) -> PyResult<Vec<u8>> {
        self.read(py, node, |scene, id| Ok(bytemuck::cast_slice(&scene.vertices(id)?).to_vec()))
    }

    fn node_names(&self, py: Python<'_>) -> PyResult<BTreeMap<u32, String>> {
        work::alone(py, || Ok(self.present().node_names()))
    }

    /// As JSON.
    fn info(&self, py: Python<'_>) -> PyResult<String> {
        work::alone(py, || {
            let scene = self.present();
            let mut info = work::shared_pool()?.install(|| scene.info());
            info.warnings = respell(&info.warnings);
            serde_json::to_string(&info).map_err(|error| PyRuntimeError::new_err(error.to_string()))
        })
    }
}
